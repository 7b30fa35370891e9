import type { Expression, NamedTable, Statement, TableSource } from '../../sql/ast/index.js';
import { childrenOf, quoteName } from '../../sql/index.js';
import { blockOf } from '../subject.js';

/** By lower-case name. */
type Guesses = Map<string, { name: string; isText: boolean }>;

/** A CREATE TABLE and rows for a table known only from the statements that use it. */
export function guessTable(name: string, statements: Statement[]): string[] {
  const guesses: Guesses = new Map();
  let widest: Expression[] = [];
  for (const statement of statements) {
    const row = noteStatement(statement, name, guesses);
    if (row && row.length > widest.length) widest = row;
  }
  const id = guesses.get('id') ?? { name: 'id', isText: false };
  const columns = [id, ...[...guesses.values()].filter((column) => column !== id)];
  for (const [i, value] of widest.entries()) {
    const column = columns[i] ?? { name: `column${i + 1}`, isText: false };
    columns[i] = { ...column, isText: column.isText || isText(value) };
  }
  const definitions = columns.map((column, i) => {
    const key = column.isText ? ' PRIMARY KEY' : ' AUTO_INCREMENT PRIMARY KEY';
    return `  ${quoteName(column.name)} ${column.isText ? 'varchar(100)' : 'int'}${i === 0 ? key : ''}`;
  });
  const rows = [10, 20, 30].map((n) => `(${columns.map((column) => (column.isText ? `'${n}'` : n)).join(', ')})`);
  return [
    `CREATE TABLE ${quoteName(name)} (\n${definitions.join(',\n')}\n);`,
    `INSERT INTO ${quoteName(name)} VALUES ${rows.join(', ')};`,
  ];
}

/** Returns the first row of an INSERT that names no columns. */
function noteStatement(statement: Statement, table: string, guesses: Guesses): Expression[] | undefined {
  if (statement.kind === 'insert' && statement.table.name === table) {
    const row = statement.source.kind === 'values' ? statement.source.rows[0] : undefined;
    for (const [i, column] of (statement.columns ?? []).entries()) note(guesses, column, row?.[i]);
    for (const { column, value } of statement.onDuplicate ?? []) note(guesses, column.name, value);
    return statement.columns ? undefined : row;
  }
  const { from, expressions } = clausesOf(statement);
  const sources = from ? namedTables(from) : [];
  const own = sources.find((source) => source.table.name === table);
  if (!own) return undefined;
  const isOwn = (qualifier?: string): boolean => (qualifier ? qualifier === (own.alias ?? table) : own === sources[0]);
  const visit = (expression: Expression, siblings: Expression[]): void => {
    if (expression.kind === 'column' && isOwn(expression.table)) note(guesses, expression.name, siblings.find(isText));
    const children = childrenOf(expression);
    for (const child of children) visit(child, children);
  };
  for (const expression of [...expressions, ...(from ? joinConditions(from) : [])]) visit(expression, []);
  return undefined;
}

function clausesOf(statement: Statement): { from?: TableSource; expressions: Expression[] } {
  const block = blockOf(statement);
  if (!block) return { expressions: [] };
  const expressions = block.where ? [block.where] : [];
  expressions.push(...block.orderBy.map((term) => term.expression));
  if (block.kind === 'block')
    expressions.push(...block.items.flatMap((item) => (item.kind === 'all' ? [] : item.expression)));
  for (const { column, value } of block.kind === 'update' ? block.assignments : []) {
    expressions.push({ kind: 'comparison', operator: '=', left: column, right: value });
  }
  return { from: block.from, expressions };
}

function namedTables(source: TableSource): NamedTable[] {
  if (source.kind === 'join') return [...namedTables(source.left), ...namedTables(source.right)];
  return source.kind === 'table' ? [source] : [];
}

function joinConditions(source: TableSource): Expression[] {
  if (source.kind !== 'join') return [];
  return [...joinConditions(source.left), ...joinConditions(source.right), ...(source.on ? [source.on] : [])];
}

function note(guesses: Guesses, name: string, value: Expression | undefined): void {
  const known = guesses.get(name.toLowerCase());
  guesses.set(name.toLowerCase(), { name: known?.name ?? name, isText: known?.isText || isText(value) });
}

/** A call is taken for text because a varchar can store whatever it returns. */
function isText(value: Expression | undefined): boolean {
  return value?.kind === 'call' || (value?.kind === 'literal' && value.type === 'string');
}
