import type { Item } from './items.js';
import { glance, lineEnd, skipBlanks, trimmedEnd } from './lines.js';
import type { Span } from './model.js';
import { Closers } from './scan/quotes.js';

/** A text that is being read, with what its earlier lines have settled. */
export class Source {
  readonly closers: Closers;
  delimiter = ';';
  /** Some statement so far has ended with one. */
  hasTerminators = false;
  /** How many have been read. */
  statements = 0;
  /** A step number or a time, for the next statement. */
  order: number | undefined;
  /** Text up to here was tried as a table of sessions, and is none. */
  noTableBefore = 0;

  /**
   * @param isCells The text is a column of a table, where a line is a cell and often a note.
   * @param isArticle It is known to hold prose, so what does not parse is more likely that than a faulty statement.
   */
  constructor(
    readonly text: string,
    readonly isCells = false,
    readonly isArticle = false,
  ) {
    this.closers = new Closers(text);
  }

  /** From here to the end of the line, without the spaces that trail it. */
  restOfLine(start: number): Span {
    return { start, end: trimmedEnd(this.text, start, lineEnd(this.text, start)) };
  }

  /** The next line that is not blank: web pages double line ends. `seen` is a glance at it. */
  lineFrom(from: number): Span & { text: string; seen: string } {
    const { start, end } = this.restOfLine(skipBlanks(this.text, from));
    return { start, end, text: this.text.slice(start, end), seen: glance(this.text, start) };
  }

  /** The rest of the line as one block, which holds the item that `make` gives for it. */
  lineAs(start: number, make?: (span: Span) => Item | undefined): Block {
    const span = this.restOfLine(start);
    const item = make?.(span);
    return { items: item ? [item] : [], end: span.end };
  }
}

/** What a stretch of the text held, and where it ends. */
export interface Block {
  items: Item[];
  end: number;
}

/** Reads what starts at an offset, if it is of this form. `line` is a glance at it. */
export type Form = (source: Source, at: number, line: string) => Block | undefined;
