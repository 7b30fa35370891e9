import { applyEdits, type Edit } from '../../advice/finding.js';
import { shorten } from '../../advice/wording/words.js';
import type { Hunk } from '../../protocol/index.js';
import { endOfLine, LINE_BREAK, startOfLine } from '../../transcript/positions.js';

const LONGEST_LINE = 400;

/** Whole lines of the text, and the edits inside them. */
interface Patch {
  start: number;
  end: number;
  edits: Edit[];
}

/** The lines that some edits take out and put in. */
export function hunksOf(text: string, edits: readonly Edit[]): Hunk[] {
  const patches: Patch[] = [];
  for (const edit of edits.toSorted((a, b) => a.span.start - b.span.start)) {
    const [start, end] = [startOfLine(text, edit.span.start), endOfLine(text, edit.span.end)];
    const last = patches.at(-1);
    if (last && start <= last.end) {
      last.end = Math.max(last.end, end);
      last.edits.push(edit);
    } else {
      patches.push({ start, end, edits: [edit] });
    }
  }
  return patches.map((patch) => hunkOf(text, patch));
}

function hunkOf(text: string, { start, end, edits }: Patch): Hunk {
  const old = text.slice(start, end);
  const within = edits.map((edit) => ({
    ...edit,
    span: { start: edit.span.start - start, end: edit.span.end - start },
  }));
  const [removed, added] = [old.split(LINE_BREAK), applyEdits(old, within).split(LINE_BREAK)];
  let line = text.slice(0, start).split(LINE_BREAK).length;
  while (removed.length > 0 && removed.at(-1) === added.at(-1)) {
    removed.pop();
    added.pop();
  }
  for (; removed.length > 0 && removed[0] === added[0]; line++) {
    removed.shift();
    added.shift();
  }
  const shown = (lines: string[]): string[] =>
    lines.filter((each) => each.trim() !== '').map((each) => shorten(each, LONGEST_LINE));
  return { line, removed: shown(removed), added: shown(added) };
}
