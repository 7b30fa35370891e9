import type { Span } from '../../transcript/model.js';

/** A name, quoted in any way that a server or an author might, or bare. */
const NAME = String.raw`(?:\x60(?:[^\x60\n]|\x60\x60){1,200}\x60|"[^"\n]{1,200}"|'[^'\n]{1,200}'|[^\s.\x60]{1,200})`;
const TABLE = String.raw`${NAME}(?:\.${NAME})?(?: /?\*? ?Partition ${NAME}(?: Subpartition ${NAME})? ?\*?/?)?`;
const MODE = String.raw`(?: trx id (?<owner>\w+(?: \d+)?))? lock(?:\\?_| )?(?:mode )? ?(?<mode>AUTO.INC|I?[SX])\b`;
const FLAGS = '(?<flags>(?: (?:locks gap before rec|locks rec but not gap|insert intention|waiting))*)';

/**
 * What a deadlock report is made of. None is tied to the start of a line, so prefixes and lost line breaks do no
 * harm. A space stands for any white space, and every repetition is bounded.
 */
const PATTERNS = {
  report: 'LATEST DETECTED DEADLOCK|[Tt]ransactions deadlock detected',
  tooDeep: 'TOO DEEP OR LONG SEARCH',
  otherSection: String.raw`---TRANSACTION|\bTRANSACTIONS\b(?= (?:-{3}|Trx id))|LATEST FOREIGN KEY ERROR|Trx id counter`,
  victim: String.raw`WE ROLL BACK TRANSACTION(?: ?\((?<number>\d{1,4})\)| (?<id>[0-9A-F]{1,20})\b)`,
  heading: String.raw`(?:\((?<number>\d{1,4})\) ?TRANSACTION\b:?|\* TRANSACTION:)`,
  holds: String.raw`(?:\((?<number>\d{1,4})\) ?)?HOLDS THE LOCK`,
  waits: String.raw`(?:\((?<number>\d{1,4})\) ?)?WAITING FOR THIS LOCK`,
  conflicts: 'CONFLICTING WITH:',
  transaction: String.raw`TRANSACTION (?<id>\(?\w{1,20}\)?(?: \d{1,20})?), ?ACTIVE(?: \(PREPARED\))?(?: (?<seconds>\d{1,10})(?:\.\d{1,6})? sec)?`,
  tables: String.raw`mysql tables in use (?<used>\d{1,5})(?:, ?locked \d{1,5})?`,
  counts: String.raw`(?<waiting>LOCK WAIT )?\b(?<structures>\d{1,12}) lock struct(?:\(s\)|s)?(?:, ?heap size (?<heap>\d{1,12}))?(?:, ?(?<rows>\d{1,12}) row lock(?:\(s\)|s)?)?(?:, ?undo log entries (?<undo>\d{1,12}))?`,
  thread: String.raw`(?<product>MySQL|MariaDB) thread id \d{1,20}(?:, ?OS thread handle (?<handle>\w{1,20}))?(?:, ?query id \d{1,20})?`,
  recordLocks: String.raw`RECORD LOCKS(?: space id (?<space>\d{1,12}))?(?: page no (?<page>\d{1,12}))?(?: n bits \d{1,6})?(?: (?:\.{3}|…))?(?: index (?<index>\x60[^\x60\n]{1,200}\x60|[^\n]{1,100}?))?(?: of table (?<table>${TABLE}))?(?: (?:\.{3}|…))?${MODE}${FLAGS}`,
  tableLock: `TABLE LOCK table (?<table>${TABLE})${MODE}${FLAGS}`,
  record: String.raw`Record lock(?:, ?heap no (?<heap>\d{1,6}))(?: PHYSICAL RECORD: ?n\\?_?fields (?<count>\d{1,4});?(?: (?:compact format|\d-byte offsets);)?(?: info bits (?<bits>\d{1,3}))?)?`,
  field: String.raw`\b(?<position>\d{1,4}): ?(?:SQL (?<special>NULL|DEFAULT)(?:, size \d{1,5} ?)?;?|len(?: |=)(?<length>\d{1,6});(?: ?bufptr=\w{1,20};)? ?hex=? ?(?<hex>[0-9a-fA-F]{0,2000})(?:; ?asc(?:[^\n]{0,200}?;(?:;{1,3}| ?\(total (?<total>\d{1,10}) bytes(?:\);|, external\)))))?)`,
} as const;

export type LandmarkKind = keyof typeof PATTERNS;

export interface Landmark {
  kind: LandmarkKind;
  parts: Partial<Record<string, string>>;
  span: Span;
}

/** Quoted mail may wrap a line, which puts a `>` between two words. */
function withLooseSpaces(pattern: string): string {
  return pattern.replace(/ (\?)?/g, (_, optional) => (optional ? String.raw`\s{0,8}` : String.raw`[\s>]{1,40}`));
}

let expressions: { any: RegExp; each: [LandmarkKind, RegExp][] } | undefined;

function compile(): NonNullable<typeof expressions> {
  const sources = Object.entries(PATTERNS).map(([kind, pattern]) => [kind, withLooseSpaces(pattern)] as const);
  return {
    any: new RegExp(sources.map(([, source]) => `(${source.replace(/\(\?<\w+>/g, '(?:')})`).join('|'), 'g'),
    each: sources.map(([kind, source]) => [kind as LandmarkKind, new RegExp(source, 'y')]),
  };
}

export function* landmarksOf(text: string): Generator<Landmark> {
  expressions ??= compile();
  for (const match of text.matchAll(expressions.any)) {
    const found = expressions.each.find((_, position) => match[position + 1] !== undefined);
    if (!found) continue;
    const [kind, expression] = found;
    expression.lastIndex = match.index;
    const span = { start: match.index, end: match.index + match[0].length };
    yield { kind, parts: expression.exec(text)?.groups ?? {}, span };
  }
}

/** Splits what the `table` part matched into its names. */
export function tableNameOf(text: string): { database?: string; table: string; partition?: string } {
  const [qualified = '', ...partitions] = text.split(/\s+\/?\*?\s*(?:Partition|Subpartition)\s+/);
  const names = [...qualified.matchAll(new RegExp(NAME, 'g'))].map(([name]) => unquote(name));
  // Old servers print the name of the table's file: `shop/orders#P#p0`.
  const path = names.length === 1 ? (names[0] ?? '').split('/') : names;
  const [table = '', filePartition] = (path.at(-1) ?? '').split(/#p#/i);
  const partition = partitions[0] === undefined ? filePartition : unquote(partitions[0].replace(/\s*\*?\/?$/, ''));
  return { ...(path.length > 1 && { database: path[0] }), table, ...(partition !== undefined && { partition }) };
}

export function unquote(name: string): string {
  const quoted = /^([`"'])(.*)\1$/s.exec(name);
  return quoted ? (quoted[2] ?? '').replaceAll('``', '`') : name.replaceAll('\\_', '_');
}
