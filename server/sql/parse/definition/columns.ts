import type { ColumnSpecification, ConstraintSpecification, Expression, IndexSpecification } from '../../ast/index.js';
import { readColumnType } from '../expression/data-types.js';
import { readExpression } from '../expression/expressions.js';
import { readLiteral } from '../expression/literals.js';
import type { TokenReader } from '../token-reader.js';
import { readCheck, readReferences } from './constraints.js';

/** @param constraints Receives the keys and checks that are written on the column. */
export function readColumnDefinition(reader: TokenReader, constraints: ConstraintSpecification[]): ColumnSpecification {
  const name = reader.name();
  const serial = reader.accept('SERIAL');
  const type = serial ? { name: 'bigint', unsigned: true } : readColumnType(reader);
  const column: ColumnSpecification = { name, type, autoIncrement: false };
  const keys = new Set<IndexSpecification['type']>();
  const others: ConstraintSpecification[] = [];
  if (serial) makeSerial(column, keys);
  while (readAttribute(reader, column) || readKey(reader, column, keys) || readConstraint(reader, name, others));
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

function readAttribute(reader: TokenReader, column: ColumnSpecification): boolean {
  if (reader.accept('NULL')) column.nullable = true;
  else if (reader.accept('NOT', 'NULL')) column.nullable = false;
  else if (reader.accept('DEFAULT')) column.default = readDefault(reader);
  else if (reader.accept('ON', 'UPDATE')) column.onUpdate = readNow(reader);
  else if (reader.accept('AUTO_INCREMENT')) column.autoIncrement = true;
  else if (reader.accept('COLLATE')) column.type.collation = reader.text().toLowerCase();
  else if (reader.atAny('GENERATED', 'AS')) column.generated = readGenerated(reader);
  else if (reader.atAny('VISIBLE', 'INVISIBLE') && reader.has('invisibleColumns')) {
    column.invisible = reader.take().keyword === 'INVISIBLE';
  } else return skipAttribute(reader);
  return true;
}

/** Attributes that have no bearing on locks. */
function skipAttribute(reader: TokenReader): boolean {
  if (reader.accept('COMMENT')) reader.string();
  else if (reader.acceptAny('COLUMN_FORMAT', 'STORAGE')) reader.text();
  else if (reader.accept('SRID')) reader.digits();
  else if (reader.acceptAny('ENGINE_ATTRIBUTE', 'SECONDARY_ENGINE_ATTRIBUTE')) {
    reader.accept('=');
    reader.string();
  } else return reader.accept('NOT', 'SECONDARY');
  return true;
}

function readKey(reader: TokenReader, column: ColumnSpecification, keys: Set<IndexSpecification['type']>): boolean {
  if (reader.accept('SERIAL', 'DEFAULT', 'VALUE')) makeSerial(column, keys);
  else if (reader.accept('UNIQUE', 'KEY') || reader.accept('UNIQUE')) keys.add('unique');
  else if (reader.accept('PRIMARY') || reader.at('KEY')) {
    reader.expect('KEY');
    keys.add('primary');
  } else return false;
  return true;
}

function readConstraint(reader: TokenReader, column: string, constraints: ConstraintSpecification[]): boolean {
  if (reader.at('REFERENCES')) {
    const references = readReferences(reader);
    if (reader.has('inlineReferences')) constraints.push({ ...references, columns: [column] });
    return true;
  }
  if (!reader.atAny('CONSTRAINT', 'CHECK')) return false;
  const name = reader.accept('CONSTRAINT') && reader.atName() ? reader.name() : undefined;
  constraints.push(readCheck(reader, name));
  return true;
}

export function readDefault(reader: TokenReader): Expression {
  if (reader.at('(')) {
    reader.note('expressionDefaults');
    return reader.parenthesized(() => readExpression(reader));
  }
  const isCall =
    reader.peek().keyword === '(' && !reader.atAny('CURRENT_TIMESTAMP', 'LOCALTIME', 'LOCALTIMESTAMP', 'NOW');
  if (isCall && reader.has('bareDefaultCalls')) return readBareCall(reader);
  return readLiteral(reader) ?? readNow(reader);
}

function readBareCall(reader: TokenReader): Expression {
  const name = reader.take().keyword;
  const args = reader.parenthesized(() => (reader.at(')') ? [] : reader.list(() => readExpression(reader))));
  return { kind: 'call', name, args };
}

/** Every spelling is read as CURRENT_TIMESTAMP. */
function readNow(reader: TokenReader): Expression {
  const needsBrackets = reader.expectAny('CURRENT_TIMESTAMP', 'LOCALTIME', 'LOCALTIMESTAMP', 'NOW') === 'NOW';
  const args: Expression[] = [];
  if (needsBrackets || reader.at('(')) {
    reader.expect('(');
    if (!reader.at(')')) args.push({ kind: 'literal', type: 'integer', text: reader.digits() });
    reader.expect(')');
  }
  return { kind: 'call', name: 'CURRENT_TIMESTAMP', args };
}

function readGenerated(reader: TokenReader): ColumnSpecification['generated'] {
  reader.note('generatedColumns');
  if (reader.accept('GENERATED')) reader.expect('ALWAYS');
  reader.expect('AS');
  const expression = reader.parenthesized(() => readExpression(reader));
  return { expression, stored: reader.acceptAny('STORED', 'VIRTUAL') === 'STORED' };
}
