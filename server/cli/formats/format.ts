import { sentences } from '../../advice/wording/words.js';
import type { Checked } from '../../analysis/check.js';
import type { Located } from '../../transcript/model.js';
import { lastLineOf, startOfLine } from '../../transcript/positions.js';

export interface CheckedFile extends Checked {
  file: string;
  text: string;
}

/** One way to print what `check` finds. */
export interface Format {
  file(checked: CheckedFile): void;
  /** Standard error has the reason already. */
  refused?(file: string, reason: string): void;
  /** `skipped` files were found in folders and are no transcripts; `failed` says that some file could not be checked. */
  end?(outcome: { skipped: number; failed: boolean }): void;
}

/** A search that stopped early fails nothing, but CI must not show it as a clean result. */
export function doubtOf({ verdict, note }: Checked): string | undefined {
  return verdict === 'inconclusive' ? sentences('The search for deadlocks was not exhaustive.', note) : undefined;
}

/** From 1, in UTF-16 units; the end column is one past the last character. */
export interface Region {
  startLine: number;
  startColumn: number;
  endLine: number;
  endColumn: number;
}

export function regionOf(text: string, at: Located): Region {
  const columnOf = (offset: number): number => offset - startOfLine(text, offset) + 1;
  return {
    startLine: at.line,
    startColumn: columnOf(at.span.start),
    endLine: lastLineOf(text, at),
    endColumn: columnOf(at.span.end),
  };
}
