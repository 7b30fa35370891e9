/** A program's statements as transactions, one for each function. */
import { placeholdersOf } from '../../sql/index.js';
import { roleOf } from '../assemble/set-up.js';
import { exactLabel } from '../forms/labels.js';
import { assumption, type Item, type Label, type StatementItem, unreadable } from '../items.js';
import type { Span } from '../model.js';
import { treeOf } from '../scan/validity.js';
import { type CodeStatement, withValuesAfter } from './statements.js';

interface Routine extends Span {
  name: string;
  /** Its first line. */
  header: Span;
}

const HEADER = new RegExp(
  [
    String.raw`\b(?:def|function|fun|fn)\s+(?:self\.)?&?(\w+)`,
    String.raw`^[ \t]*@(?:Query|Select|Update|Insert|Delete)\((?=[\s\S]{0,2000}?\n\s*[\w<>[\], ]+ (\w+)\()`,
    String.raw`^func\s+(?:\([^)]*\)\s*)?(\w+)`,
    String.raw`\b(?:const|let|var)\s+(\w+)\s*=\s*(?:async\s*)?(?:\([^()\n]*\)[^=\n]{0,60}|\w+\s*)=>`,
    String.raw`^[ \t]*(?:[\w<>[\],?]+ ){0,6}(?!(?:if|for|foreach|while|switch|catch|try|using|synchronized|function)\b)(\w+)\([^(){};"']{0,400}\)(?:\s*throws [\w., ]+|: ?[^\n{;]{1,80})?\s*\{`,
  ].join('|'),
  'gm',
);
const ASSIGNED = /(\w+)(?:: ?\w+)?\s*:?=\s*\(?\s*[a-z]?$/i;
const BEGINS =
  /^.*(?:begin(?:_?transaction|Tx)?\s*\(|start_transaction|setAutoCommit\(false|transaction\b|atomic).*$/im;
const COMMITS = /\bcommit\b.*/i;
const LOOP = /^\s*(?:for|foreach|while)\b|\.(?:each|forEach)\b/;
const NOT_WHOLE =
  'This string is no whole statement, so it was not run and its locks are missing. The program may build it as it runs.';
const READ_AS_CODE =
  'The SQL was taken from the strings of this code. Each function runs as one transaction, with every branch taken and each loop twice.';

export function itemsOfCode(text: string, all: CodeStatement[]): Item[] {
  const routines = routinesIn(text, all);
  const broken = all.filter(({ sql }) => treeOf(sql).kind === 'invalid');
  const found = all.filter((statement) => !broken.includes(statement));
  const statements = found
    .flatMap((statement) => whereUsed(text, statement, routines))
    .sort((a, b) => a.start - b.start);
  const bodies = routines
    .map((routine) => ({
      routine,
      own: statements.filter(({ start }) => routine.start <= start && start < routine.end),
    }))
    .filter(({ own }) => own.length > 0);
  const setUp: CodeStatement[] = [];
  for (const { own } of bodies) {
    const hasDefinitions = own.some(({ sql }) => roleOf(sql) === 'creates');
    const firstStep = own.findIndex(({ sql }) => !['creates', 'defines', 'loads'].includes(roleOf(sql)));
    if (hasDefinitions) setUp.push(...own.splice(0, firstStep < 0 ? own.length : firstStep));
  }
  const transactions = bodies.filter(({ own }) => own.length > 0);
  const steps = transactions.flatMap(({ routine, own }, at) => {
    const isRepeat = transactions.findIndex((other) => other.routine.name === routine.name) < at;
    const label =
      transactions.length > 1 ? exactLabel(isRepeat ? `${routine.name}_${at + 1}` : routine.name) : undefined;
    return asTransaction(text, routine, withLoopsTwice(text, routine, own)).map((step) => itemOf(step, label));
  });
  const first = transactions[0]?.own[0];
  return [
    ...setUp.map((each) => itemOf(each, undefined)),
    ...steps,
    ...broken.map((statement) => unreadable(statement, NOT_WHOLE)),
    ...(first ? [assumption(first, READ_AS_CODE)] : []),
  ];
}

function itemOf(statement: CodeStatement, label: Label | undefined): StatementItem {
  return {
    kind: 'statement',
    ...statement,
    vertical: false,
    intact: false,
    label,
    trailing: undefined,
    order: undefined,
  };
}

/** Each runs to the next. The first holds what stands before any function, which in a selection may be all. */
function routinesIn(text: string, strings: Span[]): Routine[] {
  const routines: Routine[] = [{ name: 'main', start: 0, end: text.length, header: { start: 0, end: 0 } }];
  for (const match of text.matchAll(HEADER)) {
    const { index } = match;
    if (strings.some(({ start, end }) => start <= index && index < end)) continue;
    const start = index + match[0].search(/\S/);
    (routines.at(-1) as Routine).end = start;
    const header = { start, end: index + match[0].length };
    routines.push({ name: match.slice(1).find(Boolean) ?? '', start, end: text.length, header });
  }
  return routines;
}

/** A constant runs where a function uses it, not where it is declared. */
function whereUsed(text: string, statement: CodeStatement, routines: Routine[]): CodeStatement[] {
  const name = ASSIGNED.exec(text.slice(Math.max(0, statement.start - 100), statement.start))?.[1];
  if (!name) return [statement];
  const uses = [...text.matchAll(new RegExp(String.raw`\b${name}\b(?=\s*[,)])`, 'g'))].map(({ index }) => {
    const end = index + name.length;
    return { sql: withValuesAfter(statement.sql, text, end), start: index, end };
  });
  const isConstant = /^[A-Z_\d]+$/.test(name) || statement.start < (routines[1]?.start ?? 0);
  if (isConstant && uses.length > 0) return uses;
  return [{ ...statement, sql: uses.find(({ start }) => start >= statement.end)?.sql ?? statement.sql }];
}

function asTransaction(text: string, routine: Routine, own: CodeStatement[]): CodeStatement[] {
  const [first, last] = [own[0] as CodeStatement, own.at(-1) as CodeStatement];
  const says = (role: string): boolean => own.some(({ sql }) => roleOf(sql) === role);
  const settings = own.findIndex(({ sql }) => !/^set\b/i.test(sql));
  const opening = own[settings] ?? first;
  const lead =
    settings > 0 ? undefined : spanOf(BEGINS, text, { start: routine.header.end, end: lineStart(text, first) });
  const begin = lead ?? (settings <= 0 && routine.header.end > 0 ? routine.header : { ...opening, end: opening.start });
  const end = Math.max(...own.map((each) => each.end), last.end);
  const commit = spanOf(COMMITS, text, { start: end, end: routine.end }) ?? { start: end, end };
  const begun = says('opens') ? own : own.toSpliced(Math.max(settings, 0), 0, { ...begin, sql: 'BEGIN' });
  return says('closes') ? begun : [...begun, { ...commit, sql: 'COMMIT' }];
}

function lineStart(text: string, { start }: Span): number {
  return text.lastIndexOf('\n', start - 1) + 1;
}

function spanOf(pattern: RegExp, text: string, within: Span): Span | undefined {
  const match = pattern.exec(text.slice(within.start, within.end));
  if (!match) return undefined;
  const at = within.start + match.index;
  return { start: at + match[0].search(/\S/), end: at + match[0].trimEnd().length };
}

/** A loop's second round, with other values, stands at the loop's own line. One that sorts its keys is safe with itself. */
function withLoopsTwice(text: string, routine: Routine, own: CodeStatement[]): CodeStatement[] {
  const loops = own.map((statement) => loopRound(text, routine, statement));
  return own.flatMap((statement, at) => {
    const loop = loops[at];
    if (!loop || loops[at + 1]?.start === loop.start) return [statement];
    if (/\bsort/i.test(text.slice(routine.start, loop.end))) return [statement];
    const variables = text.slice(loop.start, loop.end).match(/\w+/g) ?? [];
    const body = own.filter((_, other) => loops[other]?.start === loop.start);
    return [statement, ...body.map(({ sql }) => ({ ...loop, sql: withOtherValues(sql, variables) }))];
  });
}

/** The line of the innermost loop that a statement is indented under. */
function loopRound(text: string, routine: Routine, statement: Span): Span | undefined {
  let start = lineStart(text, statement);
  let indent = text.slice(start, statement.end).search(/\S/);
  for (const line of text.slice(routine.start, start).split('\n').slice(0, -1).reverse()) {
    start -= line.length + 1;
    const own = line.search(/\S/);
    if (own < 0 || own >= indent) continue;
    // A loop over attempts runs the same transaction again.
    if (LOOP.test(line) && !/retr|attempt|tries|true/i.test(line))
      return { start: start + own, end: start + line.trimEnd().length };
    indent = own;
  }
  return undefined;
}

function withOtherValues(sql: string, variables: string[]): string {
  return placeholdersOf(sql).reduceRight((result, { name, positional, end }) => {
    const varies = !positional && variables.some((word) => name === word || name.startsWith(`${word}_`));
    return varies ? `${result.slice(0, end)}_2${result.slice(end)}` : result;
  }, sql);
}
