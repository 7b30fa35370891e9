import type { Located, Span, Transcript } from '../transcript/model.js';
import type { Cause } from './causes.js';

export type Severity = 'error' | 'warning' | 'info';

/** Every code has a section of that name in docs/findings.md. */
export const CODES = {
  deadlock: { severity: 'error', title: 'The sessions deadlock in the order written' },
  'potential-deadlock': { severity: 'warning', title: 'The sessions deadlock in another order' },
  'load-deadlock': { severity: 'info', title: 'The sessions deadlock when copies of them run at once' },
  'undetected-deadlock': { severity: 'error', title: 'The sessions wait for each other, and MySQL does not notice' },
  'potential-snapshot-conflict': { severity: 'warning', title: 'A statement gets error 1020 in another order' },
  blocked: { severity: 'info', title: 'A statement waits for a lock' },
  'never-runs': { severity: 'info', title: 'A statement is queued behind a wait that never ends' },
  'statement-error': { severity: 'warning', title: 'MySQL answers a statement with an error' },
  'syntax-error': { severity: 'error', title: 'A statement is not valid on this server' },
  'whole-table-lock': { severity: 'warning', title: 'A statement locks every row for want of an index' },
  'failed-insert-blocks': { severity: 'warning', title: 'A failed insert blocks every later append' },
  'wide-gap-lock': { severity: 'info', title: 'A search for a missing row locks a wide gap' },
  'ddl-behind-transaction': { severity: 'warning', title: 'DDL is queued behind an open transaction' },
  'blocking-ddl': { severity: 'warning', title: 'A migration blocks writes until it ends' },
  'online-ddl': { severity: 'info', title: 'A migration lets writes go on' },
  'redundant-unique-index': { severity: 'info', title: 'One unique index repeats another' },
  'plan-may-differ': { severity: 'info', title: 'A large table could be read in another way' },
  'plan-dependent-deadlock': {
    severity: 'info',
    title: 'The sessions deadlock under a plan that a large table could get',
  },
  'excess-locks': { severity: 'warning', title: 'A statement locks far more rows than it changes or returns' },
  'missing-table': { severity: 'error', title: 'A table is not defined' },
  'empty-table': { severity: 'info', title: 'A table has no rows to lock' },
  'setup-error': { severity: 'error', title: 'A set-up statement fails' },
  unsupported: { severity: 'warning', title: 'LockLens does not model a statement' },
  directive: { severity: 'error', title: 'A directive cannot be followed' },
  unreadable: { severity: 'warning', title: 'Text that looks like SQL was not run' },
  assumed: { severity: 'info', title: 'An ambiguous text was read one way' },
  limit: { severity: 'error', title: 'The file is past a limit' },
  'deadlock-log': { severity: 'warning', title: 'The text holds a deadlock log' },
  'sessions-in-prose': { severity: 'info', title: 'Only prose tells of the sessions' },
  'other-version': { severity: 'info', title: 'The sessions deadlock on another version' },
  'differs-from-paste': { severity: 'warning', title: 'A pasted result differs from the simulation' },
} as const satisfies Record<string, { severity: Severity; title: string }>;

export type Code = keyof typeof CODES;

export interface Edit {
  span: Span;
  text: string;
}

export interface Fix {
  title: string;
  /** They do not overlap. */
  edits: Edit[];
  /** What else it changes. */
  caveat?: string;
  /** Its one edit replaces the whole text, so an editor opens the result as a new transcript. */
  opens?: boolean;
  kind?: string;
}

/** A change or a habit that helps, but is no checked fix. */
export interface Advice {
  title: string;
  /** Why it is not checked, or which case it leaves. */
  text: string;
  edits?: Edit[];
  /** Code for the application. */
  sample?: string;
}

export interface Related extends Located {
  message: string;
  /** A few words, for where the rest is told beside it. */
  brief?: string;
}

export interface Finding extends Located {
  code: string;
  severity: Severity;
  /** Plain text. Its first line can stand alone. */
  message: string;
  /** The word at fault, where that is less than the statement. */
  underline?: Span;
  related?: Related[];
  /** It changes no wait in the file, so an editor tells it in the hover alone. */
  quiet?: boolean;
  cause?: Cause;
  /** Of a potential deadlock: is an order of whole statements enough? */
  granularity?: 'statement' | 'race';
  /** A whole transcript that deadlocks. */
  witness?: string;
  fixes?: Fix[];
  advice?: Advice[];
  /** Of a deadlock with no checked fix: one sentence. */
  whyNoFix?: string;
}

export function isCode(code: string): code is Code {
  return Object.hasOwn(CODES, code);
}

export function finding(code: Code, at: Located, message: string, extra: Partial<Finding> = {}): Finding {
  return { code, severity: CODES[code].severity, line: at.line, span: at.span, message, ...extra };
}

export function related(at: Located, message: string, brief?: string): Related {
  return { line: at.line, span: at.span, message, ...(brief && { brief }) };
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = '';
  let offset = 0;
  for (const edit of edits.toSorted((a, b) => a.span.start - b.span.start)) {
    result += text.slice(offset, edit.span.start) + edit.text;
    offset = edit.span.end;
  }
  return result + text.slice(offset);
}

/** Drops the codes in `ignore` everywhere, and those of an `-- @ignore` on its statement. */
export function withoutIgnored(
  findings: readonly Finding[],
  transcript: Transcript,
  ignore: readonly string[] = [],
): Finding[] {
  const ignoredAt = new Map<number, string[]>();
  for (const entry of [...transcript.setup, ...transcript.script]) {
    if ('ignored' in entry && entry.ignored) ignoredAt.set(entry.span.start, entry.ignored);
  }
  return findings.filter(({ code, span }) => !ignore.includes(code) && !ignoredAt.get(span.start)?.includes(code));
}
