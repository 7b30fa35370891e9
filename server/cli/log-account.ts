/** The readable account that `locklens explain` prints of one shape of deadlock. */
import { CAUSES } from '../advice/causes.js';
import { capitalize, sentences, shorten } from '../advice/wording/words.js';
import type { Explanation } from '../deadlock-log/explain.js';
import { periodOf } from '../deadlock-log/groups.js';
import { FORMAT_NAMES } from '../deadlock-log/servers.js';
import type { Study } from '../deadlock-log/study.js';
import { type LogVerdict, verdictTitle } from '../deadlock-log/verdict.js';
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

/** The answer comes first, and then what it rests on. */
export function accountOf(study: Study, title: string): string[] {
  const { group, explanation, verdict } = study;
  const { deadlock, summary, waits, victim, inferred, missing } = explanation;
  const when = group.count > 1 ? periodOf(group) : deadlock.time;
  const told = (shown: boolean): string[] => waits.filter((wait) => wait.shown === shown).map(({ text }) => text);
  return [
    `${colors.bold(harmlessLine(title))} ${colors.dim(`(${[`line ${deadlock.line}`, when, FORMAT_NAMES[deadlock.format]].filter(Boolean).join('; ')})`)}`,
    ...wrap(summary, width).map(colors.red),
    ...verdictLines(verdict),
    ...repairLines(study),
    ...section('What the log shows', transactionLines(explanation)),
    ...section('Why they wait', bullets([...told(true), ...(victim ? [victim] : [])])),
    ...section('Inferred', bullets([...told(false), ...inferred])),
    ...section('Not in the log', bullets(missing)),
    ...reproductionLines(verdict),
  ];
}

function verdictLines(verdict: LogVerdict): string[] {
  const { cause, planReason, certainty, stories } = verdict;
  const only = stories.length === 1 ? stories[0]?.summary : undefined;
  const texts = [sentences(cause && CAUSES[cause].explanation, planReason), sentences(only, certainty)];
  const several = stories.flatMap(({ cause: own, summary, test }, at) =>
    wrap(`${at + 1}. ${capitalize(CAUSES[own].title)}. ${summary} ${test}`, width - 2, '   '),
  );
  return [
    ...section(verdictTitle(verdict), paragraphs(texts.filter(Boolean))),
    ...section(`${stories.length} stories fit the log`, stories.length > 1 ? several : []),
  ];
}

function repairLines({ verdict, fixes, advice }: Study): string[] {
  const where = verdict.stories.length > 1 ? 'every story' : 'the reproduction';
  return [
    ...section(
      `Fixes, each checked on ${where}`,
      bullets(fixes.map(({ title, caveat }) => sentences(`${title}.`, caveat))),
    ),
    ...section(
      fixes.length > 0 ? 'Not checked fixes' : 'What to do',
      advice.flatMap(({ title, text, sample }) => [
        ...bullets([`${title}. ${text}`]),
        ...indent(sample?.split('\n').map(colors.cyan) ?? [], 4),
      ]),
    ),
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

function reproductionLines({ stories, reason }: LogVerdict): string[] {
  if (!stories[0]) return section('No reproduction was found', paragraphs(reason ? [reason] : []));
  const lines = harmless(stories[0].text.trimEnd()).split('\n');
  return section(
    `Reproduction${stories.length > 1 ? ' of story 1' : ''}, confirmed by simulation`,
    lines.map((line) => (line.startsWith('--') ? colors.dim(line) : line)),
  );
}
