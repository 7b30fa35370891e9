import { placeOf } from '../../catalog/names.js';
import { findColumn, findIndex, type IndexDefinition, type TableDefinition } from '../../catalog/schema.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { Table } from '../../storage/table.js';
import { applyAlterations, type Draft } from './alterations.js';
import { defineTable } from './define-table.js';
import { fillTable, liveRows } from './fill-table.js';

/** Puts a table in another's place. If its name has changed, foreign keys and triggers follow it. */
export function replaceTable(oldName: string, table: Table, frame: StatementFrame): void {
  const { database } = frame.instance;
  const { name } = table.definition;
  database.drop(oldName);
  database.put(table);
  if (name === oldName) return;
  database.programs = database.programs.withTableRenamed(oldName, name);
  for (const { source, foreignKeys, name: child } of database.definitions()) {
    if (!foreignKeys.some((foreignKey) => foreignKey.parentTable === oldName)) continue;
    const constraints = source.constraints.map((each) =>
      each.kind === 'foreign-key' && each.parent.name === oldName
        ? { ...each, parent: placeOf(table.definition) }
        : each,
    );
    database.put(redefine(database.table(child) as Table, { constraints }, frame));
  }
}

/** The same rows and columns under a changed definition. */
export function redefine(table: Table, change: Partial<TableDefinition['source']>, frame: StatementFrame): Table {
  const { source, writeOrder } = table.definition;
  const draft = applyAlterations({ ...source, ...change }, []);
  return rebuild(
    table,
    defineTable(
      draft,
      frame.environment,
      writeOrder.map((index) => index.name),
    ),
    draft.origins,
    frame,
  );
}

export function rebuild(
  old: Table,
  definition: TableDefinition,
  origins: Draft['origins'],
  frame: StatementFrame,
): Table {
  const table = Table.empty(definition);
  table.createdAt = old.createdAt;
  table.stated = old.stated;
  table.indexesBuiltAt = old.indexesBuiltAt;
  const columnsOf = ({ parts }: IndexDefinition): string =>
    parts.map(({ column }) => origins.get(column.name.toLowerCase())).join();
  const oldColumns = old.definition.indexes.map(({ parts }) => parts.map(({ column }) => column.name).join());
  for (const index of frame.loading ? [] : definition.indexes) {
    if (findIndex(old.definition, index.name) || oldColumns.includes(columnsOf(index))) continue;
    const { transactions } = frame;
    transactions.history.commit(transactions.nextId());
    table.indexesBuiltAt = new Map(table.indexesBuiltAt).set(index.name, transactions.history.now);
  }
  const writers = new Set(
    old.parts.flatMap(({ indexes }) => indexes[0]?.records().map((record) => record.writer) ?? []),
  );
  table.historyLostAt = Math.max(
    old.historyLostAt,
    ...[...writers].map((writer) => frame.instance.transactions.history.committedAt(writer)),
  );
  const asked = BigInt(definition.source.options.autoIncrement ?? 1);
  table.nextAutoIncrement = asked > old.nextAutoIncrement ? asked : old.nextAutoIncrement;
  const newNames = new Map([...origins].map(([name, origin]) => [origin, name]));
  const sources = old.definition.columns.map(({ name, type }) => ({
    column: findColumn(definition, newNames.get(name) ?? ''),
    type,
  }));
  fillTable(frame, table, sources, liveRows(old));
  return table;
}
