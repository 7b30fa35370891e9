import { LIMITS, limitMessage } from '../../base/limits.js';
import { readItems } from '../item-reader.js';
import type { DirectiveItem, Item } from '../items.js';
import { LineIndex, withLineFeeds } from '../lines.js';
import { SIZE_DIRECTIVES } from '../sizes/directives.js';
import { argumentOf, unquoted } from './settings.js';

/** Finds the file that `path` means in the file `from`, which is undefined for the transcript itself. */
export type IncludeResolver = (
  path: string,
  from: string | undefined,
) => { file: string; text: string } | { error: string };

export interface Included {
  statements: { sql: string; file: string; line: number }[];
  settings: DirectiveItem[];
  errors: string[];
}

const SETTINGS = new Set(['server', 'purge', 'set', 'param', ...SIZE_DIRECTIVES]);
const REMEMBERED_FILES = 4;
/** A transcript is read again at each keystroke, and its dump has seldom changed. */
const remembered = new Map<string, { text: string; items: Item[]; lines: LineIndex }>();

function itemsOf(file: string, text: string): { items: Item[]; lines: LineIndex } {
  let known = remembered.get(file);
  if (known?.text !== text) {
    const plain = withLineFeeds(text);
    known = { text, items: readItems(plain), lines: new LineIndex(plain) };
  }
  remembered.delete(file);
  remembered.set(file, known);
  for (const oldest of [...remembered.keys()].slice(0, -REMEMBERED_FILES)) remembered.delete(oldest);
  return known;
}

/** Reads the files that one transcript includes. Each gives its set-up once, however often it is named. */
export class Includer {
  private readonly done = new Set<string>();
  private requests = 0;

  constructor(
    private readonly resolve: IncludeResolver | undefined,
    private size: number,
  ) {}

  read(path: string): Included {
    const included: Included = { statements: [], settings: [], errors: [] };
    this.follow(path, [], included);
    return included;
  }

  private follow(path: string, chain: string[], into: Included): void {
    const from = chain.at(-1);
    const found = this.find(path, chain);
    if ('error' in found) {
      const reason = found.error.replace(/^Th/, 'th');
      into.errors.push(`Cannot include ${path}${from ? ` from ${baseName(from)}` : ''}: ${reason}`);
      return;
    }
    const { file, text } = found;
    if (this.done.has(file)) return;
    this.done.add(file);
    const { items, lines } = itemsOf(file, text);
    if (items.some((item) => item.kind === 'directive' && item.name === 'session')) {
      const circular = items.some(
        (item) => item.kind === 'directive' && item.name === 'include' && this.leadsBack(item, [...chain, file]),
      );
      const reason = circular
        ? 'the includes go round in a circle.'
        : 'it has sessions, and only set-up can be included.';
      into.errors.push(`Cannot include ${path}: ${reason}`);
      return;
    }
    for (const item of items) {
      if (item.kind === 'statement' || item.kind === 'definition')
        into.statements.push({ sql: item.sql, file, line: lines.lineAt(item.start) });
      else if (item.kind === 'problem') into.errors.push(`${path}, line ${lines.lineAt(item.start)}: ${item.message}`);
      else if (item.kind === 'directive' && item.name === 'include') this.follow(pathOf(item), [...chain, file], into);
      else if (item.kind === 'directive' && SETTINGS.has(item.name)) into.settings.push(item);
    }
  }

  private find(path: string, chain: string[]): ReturnType<IncludeResolver> {
    if (++this.requests > LIMITS.includes) return { error: limitMessage('includes') };
    const found = this.resolve?.(path, chain.at(-1)) ?? {
      error: 'this text is not a file, so it has no folder to look in.',
    };
    if ('error' in found) return found;
    if (chain.includes(found.file))
      return { error: `the includes go round in a circle (${[...chain, found.file].map(baseName).join(' → ')}).` };
    if (!this.done.has(found.file)) this.size += found.text.length;
    return this.size > LIMITS.fileSize ? { error: limitMessage('fileSize') } : found;
  }

  private leadsBack(item: DirectiveItem, chain: string[]): boolean {
    const found = ++this.requests > LIMITS.includes ? undefined : this.resolve?.(pathOf(item), chain.at(-1));
    return found !== undefined && 'file' in found && this.done.has(found.file);
  }
}

function pathOf(item: DirectiveItem): string {
  return unquoted(argumentOf(item));
}

function baseName(file: string): string {
  return file.slice(Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1);
}

/** The paths that a text includes, as it spells them, for a caller that must fetch them before reading it. */
export function includesOf(text: string): string[] {
  if (text.length > LIMITS.fileSize || !/@include|(?:source|\\\.)\s/i.test(text)) return [];
  const paths = readItems(withLineFeeds(text)).flatMap((item) =>
    item.kind === 'directive' && item.name === 'include' ? [pathOf(item)] : [],
  );
  return [...new Set(paths)].filter((path) => path).slice(0, LIMITS.includes);
}
