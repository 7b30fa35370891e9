/** The readable account that `locklens explain` prints of one shape of deadlock. */
import { CAUSES } from '../advice/causes.js';
import { shorten } from '../advice/wording/words.js';
import type { Explanation } from '../deadlock-log/explain.js';
import { periodOf } from '../deadlock-log/groups.js';
import { FORMAT_NAMES } from '../deadlock-log/servers.js';
import type { Study } from '../deadlock-log/study.js';
import { colors, harmless, harmlessLine, indent, width, wrap } from './terminal.js';

const LONGEST_STATEMENT = 600;

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', colors.bold(title), ...indent(lines, 2)] : [];
}

function paragraphs(texts: string[]): string[] {
  return texts.flatMap((text) => wrap(text, width - 2));
}

function bullets(texts: string[]): string[] {
  return texts.flatMap((text) => wrap(`- ${text}`, width - 2, '  '));
}

export function accountOf(study: Study, title: string): string[] {
  const { group, explanation, cause } = study;
  const { deadlock, summary, waits, victim, inferred, missing } = explanation;
  const when = group.count > 1 ? periodOf(group) : deadlock.time;
  const told = (shown: boolean): string[] => waits.filter((wait) => wait.shown === shown).map(({ text }) => text);
  const words = cause && CAUSES[cause];
  return [
    `${colors.bold(harmlessLine(title))} ${colors.dim(`(${[`line ${deadlock.line}`, when, FORMAT_NAMES[deadlock.format]].filter(Boolean).join('; ')})`)}`,
    ...wrap(summary, width).map(colors.red),
    ...section('What the log shows', transactionLines(explanation)),
    ...section('Why they wait', bullets([...told(true), ...(victim ? [victim] : [])])),
    ...section('Inferred', bullets([...told(false), ...inferred])),
    ...(words
      ? section(
          `Likely cause: ${words.title}`,
          paragraphs([words.explanation, `What usually fixes it: ${words.remedy}`]),
        )
      : []),
    ...section('Not in the log', bullets(missing)),
    ...reproductionLines(study),
  ];
}

function transactionLines({ transactions }: Explanation): string[] {
  return transactions.flatMap(({ transaction, session, facts, locks }) => [
    `${colors.bold(session)}${facts && `: ${harmlessLine(facts)}`}`,
    ...indent(
      transaction.sql ? wrap(shorten(transaction.sql, LONGEST_STATEMENT), width - 4, '  ').map(colors.cyan) : [],
      2,
    ),
    ...indent(
      locks.flatMap((lock) => wrap(lock, width - 4, '  ')),
      2,
    ),
  ]);
}

function reproductionLines({ attempt, fixes }: Study): string[] {
  if (!attempt) return [];
  if (!attempt.reproduction) return section('No reproduction was found', paragraphs([attempt.reason]));
  const { reproduction, alternative } = attempt;
  const lines = harmless(reproduction.text.trimEnd()).split('\n');
  const others = alternative?.inferred.join('; ');
  return [
    ...section(
      'Reproduction, confirmed by simulation',
      lines.map((line) => (line.startsWith('--') ? colors.dim(line) : line)),
    ),
    ...section(
      'A race would leave the same log',
      paragraphs(
        others
          ? [
              `The logged statements alone deadlock if they are held up at the same moment, as by a third transaction that has run: ${others}`,
            ]
          : [],
      ),
    ),
    ...section(
      'Fixes, each checked on the reproduction',
      bullets(fixes.map(({ title, caveat }) => `${title}.${caveat ? ` ${caveat}` : ''}`)),
    ),
  ];
}
