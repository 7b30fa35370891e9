import { ER } from '../../../base/server-errors.js';
import { entriesOf } from '../../catalog/multi-valued.js';
import type { Column, Row } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import { noteAutoIncrementValue } from '../../innodb/rows/auto-increment.js';
import { DuplicateKey } from '../../innodb/rows/index-entries.js';
import { partOf } from '../../innodb/rows/row-writes.js';
import { settledRecord } from '../../innodb/transactions/history.js';
import type { StatementFrame } from '../../sessions/frame.js';
import type { Index } from '../../storage/index-tree.js';
import type { Table } from '../../storage/table.js';
import { defaultOf, enforceChecks, withGeneratedColumns } from '../../table-access/row-rules.js';
import { type DataType, implicitDefault, storeValue, type Value } from '../../values/index.js';

/** Where one value of the given rows goes, if anywhere, and the type that it has. */
export interface SourceColumn {
  column: Column | undefined;
  type: DataType;
}

/** Loads a table that no one else can see yet, so no locks are needed. Columns that the rows lack get their defaults. */
export function fillTable(frame: StatementFrame, table: Table, sources: SourceColumn[], rows: Row[]): void {
  const { definition } = table;
  const omitted = definition.columns.filter((column) => !sources.some((source) => source.column === column));
  for (const [number, values] of rows.entries()) {
    const row = new Array<Value>(definition.columns.length).fill(null);
    for (const [at, { column, type }] of sources.entries()) {
      if (!column || column.generated) continue;
      const value = values[at] as Value;
      if (value === null && !column.nullable && !column.autoIncrement)
        throw new SqlError(ER.INVALID_USE_OF_NULL, 'Invalid use of NULL value');
      row[column.position] =
        type === column.type ? value : storeValue(value, type, column, { strict: true, row: number + 1 });
    }
    for (const column of omitted) {
      const value =
        column.hidden === 'row-id' ? frame.instance.database.nextRowId++ : defaultOf(frame, definition, column, row);
      row[column.position] = value === undefined ? implicitDefault(column.type) : value;
    }
    for (const { autoIncrement, position } of definition.columns)
      if (autoIncrement) row[position] ||= Number(table.nextAutoIncrement);
    enforceChecks(frame, definition, withGeneratedColumns(frame, definition, row));
    addRow(frame, table, row);
  }
  table.analyze();
}

function addRow(frame: StatementFrame, table: Table, row: Row): void {
  const part = partOf(table, row);
  for (const definition of table.definition.indexes)
    for (const entry of entriesOf(definition, row)) addEntry(frame, table.index(definition, part), entry);
  noteAutoIncrementValue(frame, table, row);
}

function addEntry(frame: StatementFrame, index: Index, row: Row): void {
  const { unique, parts } = index.address.index;
  const key = index.keyOf(row);
  const uniqueKey = key.slice(0, parts.length);
  if (unique && !uniqueKey.includes(null) && index.find(uniqueKey))
    throw new DuplicateKey(index.address, uniqueKey, frame);
  index.put(settledRecord(index, row));
}

export function liveRows({ parts }: Table): Row[] {
  return parts.flatMap(({ indexes }) => (indexes[0]?.liveRecords() ?? []).map((record) => record.row));
}
