import type { IndexHint, JsonFallback, JsonTable, Literal, LockingClause, TypeSpecification } from '../ast/index.js';
import { quoteName } from '../lex/keywords.js';

// The parts of a tree that hold no expression.

const PURPOSES = { join: ' FOR JOIN', order: ' FOR ORDER BY', group: ' FOR GROUP BY' };
const POLICIES = { wait: '', nowait: ' NOWAIT', 'skip-locked': ' SKIP LOCKED' };
const ESCAPES: Record<string, string> = { "'": "''", '\\': '\\\\', '\0': '\\0', '\n': '\\n', '\r': '\\r' };

export function printDotted(...names: (string | undefined)[]): string {
  return names.flatMap((name) => (name === undefined ? [] : [quoteName(name)])).join('.');
}

export function printUserVariable(name: string): string {
  return /^[\w$.]+$/.test(name) ? `@${name}` : `@${quoteString(name)}`;
}

export function quoteString(text: string): string {
  return `'${text.replace(/['\\\0\n\r]/g, (char) => ESCAPES[char] ?? char)}'`;
}

export function printLiteral({ type, text }: Literal): string {
  if (type === 'string') return quoteString(text);
  if (type === 'hex') return text ? `0x${text}` : "X''";
  if (type === 'bit') return `b'${text}'`;
  const temporal = type === 'date' || type === 'time' || type === 'timestamp';
  return temporal ? `${type.toUpperCase()} ${quoteString(text)}` : text;
}

export function printCastType({ name, length, scale, unsigned, charset, binary, array }: TypeSpecification): string {
  const size = length === undefined ? '' : `(${length}${scale === undefined ? '' : `, ${scale}`})`;
  const attributes = [
    unsigned && ' UNSIGNED',
    charset && ` CHARACTER SET ${charset}`,
    binary && ' BINARY',
    array && ' ARRAY',
  ];
  return `${name.toUpperCase()}${size}${attributes.filter(Boolean).join('')}`;
}

export function printNames(before: string, names: string[] | undefined): string {
  return names ? `${before} (${names.map(quoteName).join(', ')})` : '';
}

export function printAlias(alias: string | undefined): string {
  return alias === undefined ? '' : ` AS ${quoteName(alias)}`;
}

export function printJsonColumns({ path, columns }: Pick<JsonTable, 'path' | 'columns'>): string {
  const fallback = (given: JsonFallback | undefined, on: string): string =>
    given ? ` ${given === 'error' ? 'ERROR' : `DEFAULT ${quoteString(given.default)}`} ON ${on}` : '';
  const list = columns.map((column) => {
    if (column.kind === 'nested') return `NESTED PATH ${printJsonColumns(column)}`;
    if (column.kind === 'ordinality') return `${quoteName(column.name)} FOR ORDINALITY`;
    const { kind, name, type, onEmpty, onError } = column;
    const source = `${kind === 'exists' ? 'EXISTS ' : ''}PATH ${quoteString(column.path)}`;
    const collation = type.collation ? ` COLLATE ${type.collation}` : '';
    return `${quoteName(name)} ${printCastType(type)}${collation} ${source}${fallback(onEmpty, 'EMPTY')}${fallback(onError, 'ERROR')}`;
  });
  return `${quoteString(path)} COLUMNS (${list.join(', ')})`;
}

export function printIndexHint({ action, purpose, indexes }: IndexHint): string {
  return printNames(` ${action.toUpperCase()} INDEX${purpose ? PURPOSES[purpose] : ''}`, indexes);
}

export function printLocking({ mode, tables, policy }: LockingClause): string {
  const of = tables ? ` OF ${tables.map(quoteName).join(', ')}` : '';
  return ` FOR ${mode === 'X' ? 'UPDATE' : 'SHARE'}${of}${POLICIES[policy]}`;
}
