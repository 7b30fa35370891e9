/** Finding the line numbers in a sentence, so that a hover and the timeline can make links of them. */

export interface ProsePiece {
  text: string;
  line?: number;
}

/**
 * A quoted value or another file's line (`schema.sql, line 7`), which are passed over; or `line 7`, `lines 7, 9 and 12`,
 * `lines 5 to 6`.
 */
const MENTION =
  /(?<![\w)\]])'(?:[^']|'')*'|\.\w+, line \d+|\b[Ll]ine \d+|\b[Ll]ines \d+(?:(?:, | and | to )\d+\b(?!,\d| more))*/g;

export function splitAtLines(text: string): ProsePiece[] {
  const pieces: ProsePiece[] = [];
  let done = 0;
  for (const { 0: mention, index } of text.matchAll(MENTION)) {
    if (/^['.]/.test(mention)) continue;
    for (const number of mention.matchAll(/(?:[Ll]ine )?(\d+)/g)) {
      const start = index + number.index;
      pieces.push({ text: text.slice(done, start) }, { text: number[0], line: Number(number[1]) });
      done = start + number[0].length;
    }
  }
  return [...pieces, { text: text.slice(done) }].filter((piece) => piece.text !== '');
}
