import type { Assignment, Expression, InsertStatement } from '../../ast/index.js';
import { readValue } from '../expression/expressions.js';
import { readColumn } from '../expression/operands.js';
import { addAssignments, assignmentsOf, liftHints } from '../query/clauses.js';
import { atSubquery, readQuery } from '../query/queries.js';
import { Shape } from '../query/shape.js';
import { liftPartitions } from '../query/tables.js';
import type { TokenReader } from '../token-reader.js';
import { readReturning } from './returning.js';

/** INSERT and REPLACE. Rows are read one value at a time: the library takes 30 ms for a thousand of them. */
export function readInsert(reader: TokenReader): InsertStatement {
  const replace = reader.take().keyword === 'REPLACE';
  liftHints(reader);
  reader.acceptAny('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED');
  const ignore = !replace && reader.accept('IGNORE');
  reader.accept('INTO');
  const table = reader.tableName();
  const partitions = liftPartitions(reader);
  const statement: InsertStatement = { kind: 'insert', replace, ignore, table, partitions, ...readSource(reader) };
  if (replace) return { ...statement, ...readReturning(reader) };
  if (statement.source.kind === 'values' && reader.at('AS')) statement.rowAlias = readRowAlias(reader);
  if (reader.accept('ON')) {
    reader.expect('DUPLICATE', 'KEY', 'UPDATE');
    liftHints(reader);
    statement.onDuplicate = readAssignments(reader);
  }
  return { ...statement, ...readReturning(reader) };
}

function readSource(reader: TokenReader): Pick<InsertStatement, 'columns' | 'source'> {
  if (reader.accept('SET')) {
    const assignments = readAssignments(reader);
    return {
      columns: assignments.map(({ column }) => column.name),
      source: { kind: 'values', rows: [assignments.map(({ value }) => value)] },
    };
  }
  const columns = readColumns(reader);
  if (!reader.acceptAny('VALUES', 'VALUE')) return { columns, source: { kind: 'query', query: readQuery(reader) } };
  return { columns, source: { kind: 'values', rows: readRows(reader) } };
}

/** An empty list means all columns, as no list does. */
function readColumns(reader: TokenReader): string[] | undefined {
  if (!reader.at('(') || atSubquery(reader) || reader.accept('(', ')')) return undefined;
  return reader.parenthesized(() => reader.list(() => readColumn(reader).name));
}

function readRows(reader: TokenReader): Expression[][] {
  const rowKeyword = reader.at('ROW');
  if (rowKeyword) reader.note('rowAliases');
  // Each row is copied out of one buffer: the spare room of a grown array would outweigh a dump's values.
  const buffer: Expression[] = [];
  return reader.list(() => {
    if (rowKeyword) reader.expect('ROW');
    reader.expect('(');
    let count = 0;
    if (!reader.at(')')) {
      do buffer[count++] = readValue(reader);
      while (reader.accept(','));
    }
    reader.expect(')');
    return buffer.slice(0, count);
  });
}

function readRowAlias(reader: TokenReader): InsertStatement['rowAlias'] {
  reader.note('rowAliases');
  reader.take();
  return { name: reader.name(), columns: reader.at('(') ? reader.names() : undefined };
}

function readAssignments(reader: TokenReader): Assignment[] {
  const shape = new Shape(reader, 'UPDATE t SET');
  addAssignments(shape);
  return assignmentsOf(shape, shape.parse());
}
