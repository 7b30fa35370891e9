/** The calls in a Python migration. */

export interface Call {
  /** Without its module. */
  name: string;
  /** As written. */
  positional: string[];
  named: Map<string, string>;
}

const PIECE = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|#.*|[()[\]{},]/g;

const withoutComment = (piece: string): string => (piece.startsWith('#') ? '' : piece);

/** The items of the bracket that opens at `from`. */
export function itemsOf(text: string, from = 0): string[] {
  const items: string[] = [];
  let [depth, start] = [0, from + 1];
  for (const { 0: piece, index } of text.slice(from).matchAll(PIECE)) {
    depth += Number('([{'.includes(piece)) - Number(')]}'.includes(piece));
    if (depth > 1 || (depth === 1 && piece !== ',')) continue;
    items.push(
      text
        .slice(start, from + index)
        .replace(PIECE, withoutComment)
        .trim(),
    );
    start = from + index + 1;
    if (depth <= 0) break;
  }
  return items.filter((item) => item !== '');
}

export function callOf(text = ''): Call {
  const [lead = '', name = ''] = /^(?:\w+\.)*(\w+)(?=\()/.exec(text) ?? [];
  const call: Call = { name, positional: [], named: new Map() };
  for (const item of name ? itemsOf(text, lead.length) : []) {
    const [key, word] = /^(\w+)=/.exec(item) ?? [];
    if (key && word) call.named.set(word, item.slice(key.length));
    else call.positional.push(item);
  }
  return call;
}

/** Those of one module, such as `migrations` or `op`, in order. */
export function callsIn(text: string, module: string): Call[] {
  return [...text.matchAll(new RegExp(String.raw`^[ \t]*(?=${module}\.\w+\()`, 'gm'))].map(({ 0: indent, index }) =>
    callOf(text.slice(index + indent.length)),
  );
}

/** The strings in a piece of code. */
export function wordsOf(text = ''): string[] {
  return [...text.matchAll(/["']([^"']*)["']/g)].map(([, word = '']) => word);
}
