import type { Edit } from '../../advice/finding.js';
import type { SessionStatement } from '../../transcript/model.js';

/** A change to one statement. */
export interface Rewrite {
  entry: SessionStatement;
  /** A statement to run just before it. */
  before?: string;
  /** With offsets into its `sql`. */
  edits?: Edit[];
  removed?: boolean;
}

/** A fix that has yet to be checked. */
export interface Proposal {
  title: string;
  caveat: string;
  /** At most one for each statement. */
  rewrites: Rewrite[];
  /** Statements to add to the set-up. */
  setup?: string[];
  /** Changes to the text of the set-up's triggers and routines, with offsets into the document. */
  definitionEdits?: Edit[];
  /** It only moves things, so each session on its own must still return and store what it did. */
  keepsEffect?: boolean;
}

export function replacement(start: number, end: number, text: string): Edit {
  return { span: { start, end }, text };
}

export function insertion(offset: number, text: string): Edit {
  return replacement(offset, offset, text);
}

/** Keywords in the case that the statement uses for its own. */
export function inStyleOf({ sql }: SessionStatement, keywords: string): string {
  return /^[a-z]/.test(sql) ? keywords.toLowerCase() : keywords;
}
