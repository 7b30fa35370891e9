import { ER } from '../../base/server-errors.js';
import type { JsonFallback, JsonTable, JsonTableColumn } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import type { WorkBudget } from './budget.js';
import { convert, toDocument } from './convert.js';
import { findAll, readPath } from './functions/json-path.js';
import { type Json, printJson } from './json.js';
import type { DataType, Environment, Value } from './model.js';
import { resolveType } from './resolve-type.js';
import { storeValue } from './store.js';
import { BIGINT, UNSIGNED_BIGINT, VARCHAR } from './types.js';

export interface JsonTableShape {
  columns: { name: string; type: DataType }[];
  rowsOf(document: Value, type: DataType, budget: WorkBudget): Value[][];
}

/** Gives the rows for what a path finds in `json`, each starting as a copy of `row`. */
type Expansion = (json: Json, row: Value[], budget: WorkBudget) => Value[][];

export function compileJsonTable(table: JsonTable, environment: Environment): JsonTableShape {
  const columns: JsonTableShape['columns'] = [];
  const expand = compileLevel(table, columns, environment);
  const rowsOf: JsonTableShape['rowsOf'] = (document, type, budget) =>
    document === null
      ? []
      : expand(
          toDocument(document, type, 'json_table', 1),
          columns.map(() => null),
          budget,
        );
  return { columns, rowsOf };
}

/** Nested paths side by side take turns: while one gives rows, the columns of the others are NULL. */
function compileLevel(
  level: Pick<JsonTable, 'path' | 'columns'>,
  all: JsonTableShape['columns'],
  environment: Environment,
): Expansion {
  const path = readPath(level.path);
  const nested: Expansion[] = [];
  const cells: { position: number; read(json: Json, number: number): Value }[] = [];
  for (const column of level.columns) {
    if (column.kind === 'nested') nested.push(compileLevel(column, all, environment));
    else {
      const type =
        column.kind === 'ordinality' ? UNSIGNED_BIGINT : resolveType(column.type, {}, environment.dialect, column.name);
      const position = all.push({ name: column.name, type }) - 1;
      cells.push({ position, read: column.kind === 'ordinality' ? (_, number) => number : compileCell(column, type) });
    }
  }
  return (json, outer, budget) =>
    findAll(json, path).flatMap((found, at) => {
      const row = [...outer];
      for (const { position, read } of cells) row[position] = read(found, at + 1);
      budget.keepRow(row);
      const rows = nested.flatMap((expand) => expand(found, row, budget));
      return rows.length > 0 ? rows : [row];
    });
}

function compileCell(column: JsonTableColumn & { kind: 'value' | 'exists' }, type: DataType): (json: Json) => Value {
  const { name, onEmpty, onError } = column;
  const path = readPath(column.path);
  if (column.kind === 'exists') return (json) => convert(Number(findAll(json, path).length > 0), BIGINT, type);
  const fallBack = (fallback: JsonFallback | undefined, error: SqlError): Value => {
    if (fallback === 'error') throw error;
    return fallback ? storeJson(toDocument(fallback.default, VARCHAR, 'json_table', 1), name, type) : null;
  };
  return (json) => {
    const found = findAll(json, path);
    if (found.length === 0)
      return fallBack(
        onEmpty,
        new SqlError(ER.MISSING_JSON_TABLE_VALUE, `Missing value for JSON_TABLE column '${name}'`),
      );
    try {
      return storeJson(found.length > 1 ? found : (found[0] as Json), name, type);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      return fallBack(onError, error);
    }
  };
}

/** A JSON value as a column of this type holds it. Fails on one that does not fit. */
export function storeJson(json: Json, name: string, type: DataType): Value {
  if (json === null) return null;
  if (type.kind === 'json') return printJson(json);
  if (Array.isArray(json) || json instanceof Map)
    throw new SqlError(
      ER.WRONG_JSON_TABLE_VALUE,
      `Can't store an array or an object in the scalar JSON_TABLE column '${name}'`,
    );
  const text =
    typeof json === 'string'
      ? json
      : typeof json === 'boolean' && !type.collation
        ? `${Number(json)}`
        : printJson(json);
  return storeValue(text, VARCHAR, { name, type }, { strict: true, row: 1 });
}
