import type { Located, PastedResult, Problem, Span } from './model.js';

/** A session's name as some form spells it. */
export interface Label {
  /** Equal for all spellings of one session: `Session 1`, `T1` and `会话一` share theirs. */
  key: string;
  name: string;
  /**
   * `declared` by a directive or a tool; `exact` when the name stands alone; `remarked` when a remark follows it;
   * `mentioned` when it is only the subject of a comment's sentence, and `narrated` of one in prose; `weak` for what
   * could as well be something else: a bare letter, a word, or `user 1`.
   */
  strength: 'declared' | 'exact' | 'remarked' | 'mentioned' | 'narrated' | 'weak';
}

export interface StatementItem extends Span {
  kind: 'statement';
  sql: string;
  vertical: boolean;
  /** It stands in the text as in the plain form. */
  intact: boolean;
  /** From a prompt, a prefix or a column. */
  label: Label | undefined;
  /** From a comment after the statement. */
  trailing: Label | undefined;
  /** A step number or a time of day, which orders sessions that are listed one after the other. */
  order: number | undefined;
}

export interface HeadingItem extends Span {
  kind: 'heading';
  label: Label;
  /** It is a prompt or a prefix, on its statement's line. */
  isPrefix?: boolean;
}

export interface DirectiveItem extends Span {
  kind: 'directive';
  name: string;
  argument: string;
}

export interface OutputItem extends Span {
  kind: 'output';
  result: PastedResult['result'];
  /** The session in whose column it stands. */
  label?: Label;
  inComment?: boolean;
}

export interface ProblemItem extends Span, Pick<Problem, 'code' | 'severity' | 'message'> {
  kind: 'problem';
}

/** What every form is read into, in the order of the text, before statements are given to sessions. */
export type Item =
  | StatementItem
  | HeadingItem
  | DirectiveItem
  | OutputItem
  | ProblemItem
  | (Span &
      (
        | { kind: 'prose' | 'interrupt' | 'reap' }
        /** A command that only mysql-test has. */
        | { kind: 'harness' }
        /** A table as SHOW CREATE TABLE printed it. */
        | { kind: 'definition'; sql: string }
        /** mysql-test names an error before the statement that gets it. */
        | { kind: 'expected-error'; code: number }
        | { kind: 'disconnect'; label: Label | undefined }
        | { kind: 'banner'; version: string }
      ));

export function problemItem(span: Span, code: string, severity: Problem['severity'], message: string): ProblemItem {
  return { kind: 'problem', start: span.start, end: span.end, code, severity, message };
}

/** Says that what looks like SQL was not run, or not as it stands. */
export function unreadable(span: Span, message: string): ProblemItem {
  return problemItem(span, 'unreadable', 'warning', message);
}

/** Says how an ambiguous text was read. */
export function assumption(span: Span, message: string): ProblemItem {
  return problemItem(span, 'assumed', 'info', message);
}

/** The same, once lines are known. */
export function assumedAt({ line, span }: Located, message: string): Problem {
  return { line, span, code: 'assumed', severity: 'info', message };
}

export function unreadableAt({ line, span }: Located, message: string): Problem {
  return { line, span, code: 'unreadable', severity: 'warning', message };
}
