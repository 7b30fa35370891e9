import type { Assignment, Expression, InsertStatement } from '../../ast/index.js';
import { readValue } from '../expression/expressions.js';
import { readColumn } from '../expression/operands.js';
import { addAssignments, assignmentsOf, liftHints } from '../query/clauses.js';
import { atSubquery, readQuery } from '../query/queries.js';
import { Shape } from '../query/shape.js';
import { liftPartitions } from '../query/tables.js';
import type { Cursor } from '../token-reader.js';

/** INSERT and REPLACE. Rows are read one value at a time: the library takes 30 ms for a thousand of them. */
export function readInsert(cursor: Cursor): InsertStatement {
  const replace = cursor.take().keyword === 'REPLACE';
  liftHints(cursor);
  cursor.acceptAny('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED');
  const ignore = !replace && cursor.accept('IGNORE');
  cursor.accept('INTO');
  const table = cursor.tableName();
  const partitions = liftPartitions(cursor);
  const statement: InsertStatement = { kind: 'insert', replace, ignore, table, partitions, ...readSource(cursor) };
  if (replace) return statement;
  if (statement.source.kind === 'values' && cursor.at('AS')) statement.rowAlias = readRowAlias(cursor);
  if (cursor.accept('ON')) {
    cursor.expect('DUPLICATE', 'KEY', 'UPDATE');
    liftHints(cursor);
    statement.onDuplicate = readAssignments(cursor);
  }
  return statement;
}

function readSource(cursor: Cursor): Pick<InsertStatement, 'columns' | 'source'> {
  if (cursor.accept('SET')) {
    const assignments = readAssignments(cursor);
    return {
      columns: assignments.map(({ column }) => column.name),
      source: { kind: 'values', rows: [assignments.map(({ value }) => value)] },
    };
  }
  const columns = readColumns(cursor);
  if (!cursor.acceptAny('VALUES', 'VALUE')) return { columns, source: { kind: 'query', query: readQuery(cursor) } };
  return { columns, source: { kind: 'values', rows: readRows(cursor) } };
}

/** An empty list means all columns, as no list does. */
function readColumns(cursor: Cursor): string[] | undefined {
  if (!cursor.at('(') || atSubquery(cursor) || cursor.accept('(', ')')) return undefined;
  return cursor.parenthesized(() => cursor.list(() => readColumn(cursor).name));
}

function readRows(cursor: Cursor): Expression[][] {
  const rowKeyword = cursor.at('ROW');
  if (rowKeyword) cursor.note('rowAliases');
  // Each row is copied out of one buffer: the spare room of a grown array would outweigh a dump's values.
  const buffer: Expression[] = [];
  return cursor.list(() => {
    if (rowKeyword) cursor.expect('ROW');
    cursor.expect('(');
    let count = 0;
    if (!cursor.at(')')) {
      do buffer[count++] = readValue(cursor);
      while (cursor.accept(','));
    }
    cursor.expect(')');
    return buffer.slice(0, count);
  });
}

function readRowAlias(cursor: Cursor): InsertStatement['rowAlias'] {
  cursor.note('rowAliases');
  cursor.take();
  return { name: cursor.name(), columns: cursor.at('(') ? cursor.names() : undefined };
}

function readAssignments(cursor: Cursor): Assignment[] {
  const shape = new Shape(cursor, 'UPDATE t SET');
  addAssignments(shape);
  return assignmentsOf(shape, shape.parse());
}
