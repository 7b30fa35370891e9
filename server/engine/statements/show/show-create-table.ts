import type { ControlStatement } from '../../../sql/ast/index.js';
import { printExpression } from '../../../sql/index.js';
import { placeOf } from '../../catalog/names.js';
import type { Column, IndexDefinition, KeyPart } from '../../catalog/schema.js';
import { ENGINE_NAMES } from '../../catalog/schema.js';
import { Unmodelled } from '../../errors.js';
import { foreignKeyClause } from '../../innodb/rows/relations.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { findDefinition } from '../../table-access/open-table.js';
import { findView } from '../../table-access/table-names.js';
import type { Outcome } from '../../trace/trace.js';

/** The definition as the engine understood it, in the server's layout. */
export function showCreateTable(
  { table: name }: ControlStatement & { kind: 'show-create-table' },
  frame: StatementFrame,
): Outcome {
  if (findView(frame, name)) throw new Unmodelled('SHOW CREATE VIEW', true);
  const table = findDefinition(frame, name);
  const { written } = placeOf(table);
  if (table.partitioning || table.unmodelled) throw new Unmodelled('SHOW CREATE TABLE for this kind of table', true);
  const lines = [
    ...table.columns.filter((column) => !column.hidden || column.hidden === 'invisible').map(columnLine),
    ...table.indexes.filter((index) => index.parts[0]?.column.hidden !== 'row-id').map(indexLine),
    ...table.foreignKeys.map(foreignKeyClause),
    ...table.checks.map((check) => `CONSTRAINT ${quoted(check.name)} CHECK (${printExpression(check.condition)})`),
  ];
  const text = `CREATE TABLE ${quoted(written)} (\n  ${lines.join(',\n  ')}\n) ENGINE=${ENGINE_NAMES[table.engine]}`;
  return { status: 'ok', columns: ['Table', 'Create Table'], rows: [[written, text]] };
}

function quoted(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function columnLine(column: Column): string {
  const { name, type, nullable, generated, onUpdate, autoIncrement } = column;
  const implied = nullable && !generated ? 'DEFAULT NULL' : undefined;
  return [
    quoted(name),
    type.sql,
    type.collation && `COLLATE ${type.collation.name}`,
    generated &&
      `GENERATED ALWAYS AS (${printExpression(generated.expression)}) ${generated.stored ? 'STORED' : 'VIRTUAL'}`,
    !nullable && 'NOT NULL',
    column.default ? `DEFAULT ${printExpression(column.default)}` : implied,
    onUpdate && `ON UPDATE ${printExpression(onUpdate)}`,
    autoIncrement && 'AUTO_INCREMENT',
    column.hidden && 'INVISIBLE',
  ]
    .filter(Boolean)
    .join(' ');
}

function indexLine({ name, unique, parts, visible }: IndexDefinition): string {
  const head = name === 'PRIMARY' ? 'PRIMARY KEY' : `${unique ? 'UNIQUE ' : ''}KEY ${quoted(name)}`;
  return `${head} (${parts.map(partText).join(',')})${visible ? '' : ' INVISIBLE'}`;
}

function partText({ column, prefixLength, descending }: KeyPart): string {
  const source =
    column.hidden === 'functional' && column.generated
      ? `(${printExpression(column.generated.expression)})`
      : quoted(column.name);
  return `${source}${prefixLength ? `(${prefixLength})` : ''}${descending ? ' DESC' : ''}`;
}
