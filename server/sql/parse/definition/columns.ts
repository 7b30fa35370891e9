import type { ColumnSpecification, ConstraintSpecification, Expression, IndexSpecification } from '../../ast/index.js';
import { readColumnType } from '../expression/data-types.js';
import { readExpression } from '../expression/expressions.js';
import { readLiteral } from '../expression/literals.js';
import type { Cursor } from '../token-reader.js';
import { readCheck, readReferences } from './constraints.js';

/** @param constraints Receives the keys and checks that are written on the column. */
export function readColumnDefinition(cursor: Cursor, constraints: ConstraintSpecification[]): ColumnSpecification {
  const name = cursor.name();
  const serial = cursor.accept('SERIAL');
  const type = serial ? { name: 'bigint', unsigned: true } : readColumnType(cursor);
  const column: ColumnSpecification = { name, type, autoIncrement: false };
  const keys = new Set<IndexSpecification['type']>();
  const others: ConstraintSpecification[] = [];
  if (serial) makeSerial(column, keys);
  while (readAttribute(cursor, column) || readKey(cursor, column, keys) || readConstraint(cursor, name, others));
  for (const kind of keys) {
    constraints.push({ kind: 'index', type: kind, parts: [{ source: name, descending: false }], invisible: false });
  }
  for (const constraint of others) constraints.push(constraint);
  return column;
}

function makeSerial(column: ColumnSpecification, keys: Set<IndexSpecification['type']>): void {
  column.nullable = false;
  column.autoIncrement = true;
  keys.add('unique');
}

function readAttribute(cursor: Cursor, column: ColumnSpecification): boolean {
  if (cursor.accept('NULL')) column.nullable = true;
  else if (cursor.accept('NOT', 'NULL')) column.nullable = false;
  else if (cursor.accept('DEFAULT')) column.default = readDefault(cursor);
  else if (cursor.accept('ON', 'UPDATE')) column.onUpdate = readNow(cursor);
  else if (cursor.accept('AUTO_INCREMENT')) column.autoIncrement = true;
  else if (cursor.accept('COLLATE')) column.type.collation = cursor.text().toLowerCase();
  else if (cursor.atAny('GENERATED', 'AS')) column.generated = readGenerated(cursor);
  else if (cursor.atAny('VISIBLE', 'INVISIBLE') && cursor.has('invisibleColumns')) {
    column.invisible = cursor.take().keyword === 'INVISIBLE';
  } else return skipAttribute(cursor);
  return true;
}

/** Attributes that have no bearing on locks. */
function skipAttribute(cursor: Cursor): boolean {
  if (cursor.accept('COMMENT')) cursor.string();
  else if (cursor.acceptAny('COLUMN_FORMAT', 'STORAGE')) cursor.text();
  else if (cursor.accept('SRID')) cursor.digits();
  else if (cursor.acceptAny('ENGINE_ATTRIBUTE', 'SECONDARY_ENGINE_ATTRIBUTE')) {
    cursor.accept('=');
    cursor.string();
  } else return cursor.accept('NOT', 'SECONDARY');
  return true;
}

function readKey(cursor: Cursor, column: ColumnSpecification, keys: Set<IndexSpecification['type']>): boolean {
  if (cursor.accept('SERIAL', 'DEFAULT', 'VALUE')) makeSerial(column, keys);
  else if (cursor.accept('UNIQUE', 'KEY') || cursor.accept('UNIQUE')) keys.add('unique');
  else if (cursor.accept('PRIMARY') || cursor.at('KEY')) {
    cursor.expect('KEY');
    keys.add('primary');
  } else return false;
  return true;
}

function readConstraint(cursor: Cursor, column: string, constraints: ConstraintSpecification[]): boolean {
  if (cursor.at('REFERENCES')) {
    const references = readReferences(cursor);
    if (cursor.has('inlineReferences')) constraints.push({ ...references, columns: [column] });
    return true;
  }
  if (!cursor.atAny('CONSTRAINT', 'CHECK')) return false;
  const name = cursor.accept('CONSTRAINT') && cursor.atName() ? cursor.name() : undefined;
  constraints.push(readCheck(cursor, name));
  return true;
}

export function readDefault(cursor: Cursor): Expression {
  if (cursor.at('(')) {
    cursor.note('expressionDefaults');
    return cursor.parenthesized(() => readExpression(cursor));
  }
  return readLiteral(cursor) ?? readNow(cursor);
}

/** Every spelling is read as CURRENT_TIMESTAMP. */
function readNow(cursor: Cursor): Expression {
  const needsBrackets = cursor.expectAny('CURRENT_TIMESTAMP', 'LOCALTIME', 'LOCALTIMESTAMP', 'NOW') === 'NOW';
  const args: Expression[] = [];
  if (needsBrackets || cursor.at('(')) {
    cursor.expect('(');
    if (!cursor.at(')')) args.push({ kind: 'literal', type: 'integer', text: cursor.digits() });
    cursor.expect(')');
  }
  return { kind: 'call', name: 'CURRENT_TIMESTAMP', args };
}

function readGenerated(cursor: Cursor): ColumnSpecification['generated'] {
  cursor.note('generatedColumns');
  if (cursor.accept('GENERATED')) cursor.expect('ALWAYS');
  cursor.expect('AS');
  const expression = cursor.parenthesized(() => readExpression(cursor));
  return { expression, stored: cursor.acceptAny('STORED', 'VIRTUAL') === 'STORED' };
}
