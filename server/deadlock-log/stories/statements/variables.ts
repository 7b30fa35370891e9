/** A statement of a trigger or a routine is logged as written, with `NEW.x` and variables where its values were. */
import { selectionOf } from '../../../advice/diagnosis/matching.js';
import { applyEdits, type Edit } from '../../../advice/finding.js';
import { type Column, findColumn, type TableDefinition } from '../../../engine/index.js';
import { childrenOf, type DataStatement, type Expression, tablesOf } from '../../../sql/index.js';
import type { Tables } from '../../decode.js';
import { standingAlone, tokensOf } from '../../sql-text.js';
import { literalOf } from '../rows/made-row.js';
import { plainValue } from '../rows/palette.js';
import { dataStatement } from './last-statement.js';
import { newRowAt, type WaitedPlace } from './stand-in.js';

/** An expression, and the column that it is compared with or stored in. */
interface Use {
  expression: Expression;
  column: Column | undefined;
  isCondition: boolean;
}

/** A variable that picks the row takes its value from the record waited for. Any other gets a plain one. */
export function withValues(sql: string, place: WaitedPlace, tables: Tables): string {
  const statement = dataStatement(withoutNamedConstants(sql));
  if (!statement) return sql;
  const named = tablesOf(statement).flatMap(({ name }) => tables(name) ?? []);
  const known = newRowAt(place).values;
  const values = new Map<string, string>();
  for (const { expression, column, isCondition } of usesIn(statement, named)) {
    const name = variableName(expression, named);
    if (name === undefined || values.has(name)) continue;
    const isKnown = column && isCondition && place.table.columns.includes(column);
    const logged = isKnown ? (known[column.position] ?? place.row?.values[column.position]) : undefined;
    values.set(name, column ? literalOf(logged ?? plainValue(column), column) : '1');
  }
  return replaced(standingAlone(withoutNamedConstants(sql)), values);
}

/** With statement-based replication the server writes a variable as `NAME_CONST('name', value)`. */
function withoutNamedConstants(sql: string): string {
  const tokens = tokensOf(sql);
  const edits = tokens.flatMap(({ keyword, start }, at): Edit[] => {
    const comma = tokens[at + 3];
    return keyword === 'NAME_CONST' && comma?.keyword === ',' ? [{ span: { start, end: comma.end }, text: '(' }] : [];
  });
  return applyEdits(sql, edits);
}

function usesIn(statement: DataStatement, tables: TableDefinition[]): Use[] {
  const columnOf = (expression: Expression | undefined): Column | undefined =>
    expression?.kind === 'column' && variableName(expression, tables) === undefined
      ? tables.flatMap((table) => findColumn(table, expression.name) ?? [])[0]
      : undefined;
  const within = (expression: Expression, column: Column | undefined, isCondition: boolean): Use[] => {
    const operands = childrenOf(expression);
    const compared = /^(?:comparison|between|in)$/.test(expression.kind) && operands.map(columnOf).find(Boolean);
    // A bare name that stands beside no column is rather a column that the schema lacks.
    const isPlaced = column !== undefined || expression.kind !== 'column' || expression.table !== undefined;
    return [
      ...(isPlaced ? [{ expression, column, isCondition }] : []),
      ...operands.flatMap((operand) => within(operand, compared || column, isCondition)),
    ];
  };
  const where = selectionOf(statement)?.where;
  const assignments =
    statement.kind === 'update' ? statement.assignments : statement.kind === 'insert' ? statement.onDuplicate : [];
  return [
    ...(where ? within(where, undefined, true) : []),
    ...insertedValues(statement, tables[0]).flatMap(([value, column]) => within(value, column, true)),
    ...(assignments ?? []).flatMap(({ column, value }) => within(value, columnOf(column), false)),
  ];
}

function insertedValues(
  statement: DataStatement,
  table: TableDefinition | undefined,
): [Expression, Column | undefined][] {
  if (statement.kind !== 'insert' || statement.source.kind !== 'values' || !table) return [];
  const columns = statement.columns?.map((name) => findColumn(table, name)) ?? table.columns;
  return statement.source.rows.flatMap((row) =>
    row.map((value, at): [Expression, Column | undefined] => [value, columns[at]]),
  );
}

/** In lower case, with its `new.`, `old.` or `@`. */
function variableName(expression: Expression, tables: TableDefinition[]): string | undefined {
  if (expression.kind === 'user-variable') return `@${expression.name}`.toLowerCase();
  if (expression.kind !== 'column') return undefined;
  const { table, name } = expression;
  if (table !== undefined) return /^(?:new|old)$/i.test(table) ? `${table}.${name}`.toLowerCase() : undefined;
  return tables.some((own) => findColumn(own, name)) ? undefined : name.toLowerCase();
}

function replaced(sql: string, values: Map<string, string>): string {
  const tokens = tokensOf(sql);
  // `INSERT ... AS new` names the inserted row, and is no trigger's.
  const hasRowAlias = /\)\s*as\s+`?new\b/i.test(sql);
  const edits = tokens.flatMap((token, at): Edit[] => {
    const isQualifier = tokens[at + 1]?.keyword === '.';
    const last = (isQualifier && tokens[at + 2]) || token;
    if (token.kind === 'string' || tokens[at - 1]?.keyword === '.' || (isQualifier && hasRowAlias)) return [];
    const text = values.get(sql.slice(token.start, last.end).replace(/[`\s]/g, '').toLowerCase());
    return text === undefined ? [] : [{ span: { start: token.start, end: last.end }, text }];
  });
  return applyEdits(sql, edits);
}
