import picocolors from 'picocolors';

const WIDEST = 100;
const NARROWEST = 40;

const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
const forced = FORCE_COLOR !== undefined && FORCE_COLOR !== '0';

/** picocolors would by itself colour piped output in CI and on Windows. */
export const colors = picocolors.createColors(
  !NO_COLOR && (forced || (FORCE_COLOR !== '0' && process.stdout.isTTY === true && TERM !== 'dumb')),
);

export const width = Math.max(NARROWEST, Math.min(process.stdout.columns || WIDEST, WIDEST));

// A reader such as `head` has seen enough. Ctrl-C needs no handler: Node's default is already quiet.
for (const stream of [process.stdout, process.stderr]) stream.on('error', stopWriting);

function stopWriting(error: NodeJS.ErrnoException): never {
  if (error.code === 'EPIPE') process.exit();
  warn(`Cannot write the output: ${error.message}`);
  process.exit(2);
}

export function write(text: string): void {
  process.stdout.write(text);
  if (process.stdout.errored) stopWriting(process.stdout.errored);
}

/** Users' text in it must have been made harmless. */
export function print(text: string): void {
  write(`${withoutCommands(text)}\n`);
}

export function warn(text: string): void {
  process.stderr.write(`locklens: ${withoutCommands(harmless(text))}\n`);
}

/** GitHub Actions obeys a line that starts with `::`, and `##[` anywhere. In JSON these escapes change no value. */
export function withoutCommands(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, '$1\\u003a').replaceAll('##[', '#\\u0023[');
}

/** Shows control and direction-changing characters as escapes, so that no file can drive the terminal. Keeps line feeds and tabs. */
export function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]|[\u2028-\u202e\u2066-\u2069]/gu, escaped);
}

export function harmlessLine(text: string): string {
  return harmless(text).replaceAll('\n', '\\n').replaceAll('\t', ' ');
}

function escaped(character: string): string {
  const code = character.charCodeAt(0).toString(16);
  return code.length <= 2 ? `\\x${code.padStart(2, '0')}` : `\\u${code}`;
}

/** Harmless lines of at most `columns`, broken at spaces outside brackets where possible; `hang` indents all but the first. */
export function wrap(text: string, columns: number, hang = ''): string[] {
  const lines: string[] = [];
  let line = '';
  for (const word of harmlessLine(text).match(/[([][^ ,]{1,24}, [^ ,]{1,24}[)\]]\S*|\S+/g) ?? []) {
    if (line && line.length + 1 + word.length > columns) {
      lines.push(line);
      line = hang + word;
    } else line = line ? `${line} ${word}` : word;
  }
  return [...lines, line];
}

/** A message's lines, each wrapped, with the numbered ones hanging. */
export function wrapMessage(message: string, columns: number): string[] {
  return message.split('\n').flatMap((line) => wrap(line, columns, /^\d+\. /.test(line) ? '   ' : ''));
}

export function indent(lines: string[], by: number): string[] {
  return lines.map((line) => line && ' '.repeat(by) + line);
}
