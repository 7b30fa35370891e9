/** The server version that a paste gives away. */
import type { Draft } from './assemble/drafts.js';
import type { LineIndex } from './lines.js';
import type { PastedServer, Transcript } from './model.js';

const VERSION = /^\d+\.\d+\.\d+/;
const ASKS_VERSION =
  /^select\s+(?:version\(\)|@@(?:global\.)?(?:innodb_)?version\b)|^show\s+(?:global\s+)?variables\b/i;
const HEADER =
  /^(?:-- Server version\s+|\S*mysqld(?:\.exe)?, Version: |mysql\s+Ver \S+ Distrib )(?:5\.5\.5-)?(\d+\.\d+\.\d+)/m;
const MENTION =
  /(?:(?:MySQL|Percona)(?: Server)?[\s-]?|(?<=\n)Version:\s*)(?:\(?version:? ?|版本[是为:： ]*|v)?((?:5\.[67]|[89]\.\d)(?:\.\d{1,2})?)(?!\d)/gi;
const MARIADB_PROMPT = /^MariaDB \[[^\]\n]*\]>/m;
/** A prompt names no release, and distributions have shipped this one for longest. */
const USUAL_MARIADB = 'mariadb-10.11';
/** Names that went with 5.7. */
const OLD_NAME =
  /^set\b[^']{0,80}\b(tx_isolation)\b|@@(?:\w+\.)?(tx_isolation)\b|\.`?(innodb_locks|innodb_lock_waits)\b/i;

/** The surest clue wins: what a server printed, then what the author says, then syntax that only old servers have. */
export function serverClue(
  text: string,
  transcript: Transcript,
  statements: Draft[],
  lines: LineIndex,
): PastedServer | undefined {
  const at = (match: RegExpExecArray, clue: string): PastedServer => ({
    ...lines.locate({ start: match.index, end: match.index + match[0].length }),
    value: match[1] ?? '',
    clue,
  });
  const header = transcript.complete ? null : HEADER.exec(text.slice(0, 4000));
  const prompt = transcript.complete ? null : MARIADB_PROMPT.exec(text);
  const mention = transcript.prose && !transcript.complete ? onlyMention(text) : undefined;
  return (
    transcript.pastedServer ??
    statements.map(printedVersion).find(Boolean) ??
    (header ? at(header, 'this header says') : undefined) ??
    (mention && at(mention, 'the text says')) ??
    (prompt ? { ...at(prompt, "this prompt is MariaDB's"), value: USUAL_MARIADB } : undefined) ??
    statements.map(oldName).find(Boolean)
  );
}

function printedVersion({ sql, pasted }: Draft): PastedServer | undefined {
  if (pasted?.result.status !== 'rows' || !ASKS_VERSION.test(sql)) return undefined;
  const { rows } = pasted.result;
  const cell = /^show/i.test(sql) ? rows.find(([name]) => /^(?:innodb_)?version$/.test(name ?? ''))?.[1] : rows[0]?.[0];
  const value = VERSION.exec(cell ?? '')?.[0];
  return value ? { line: pasted.line, span: pasted.span, value, clue: 'this result shows' } : undefined;
}

/** An article that compares versions names none as its own, unless just one is given in full. */
function onlyMention(text: string): RegExpExecArray | undefined {
  const mentions = [...text.matchAll(MENTION)].filter(
    ({ index }) =>
      !/\b(?:since|before|until|prior to|as of|from|after) $/i.test(text.slice(Math.max(0, index - 10), index)),
  );
  const full = mentions.filter(({ 1: version = '' }) => VERSION.test(version));
  const best = full.length > 0 ? full : mentions;
  return new Set(best.map((match) => match[1])).size === 1 ? best[0] : undefined;
}

function oldName({ sql, line, span, pasted }: Draft): PastedServer | undefined {
  const name = /^(?:set|select)\b/i.test(sql) && OLD_NAME.exec(sql)?.slice(1).find(Boolean);
  if (!name || pasted?.result.status === 'error') return undefined;
  return { line, span, value: '5.7', clue: `no later version has ${name}` };
}
