/** Makes up what a schema lacks, so that a log can be simulated without one. */
import { unique } from '../../advice/wording/words.js';
import { findColumn } from '../../engine/index.js';
import { quoteName } from '../../sql/index.js';
import { isClustered, planClueOf } from '../clues.js';
import type { Tables } from '../decode.js';
import type { LoggedDeadlock } from '../model.js';
import { waitsOf } from '../relations.js';
import { Schema } from '../schema/index.js';
import { dataStatement, lastStatement } from '../stories/statements/last-statement.js';
import { dumpedValue, mayHold, typeFor } from './column-types.js';
import { mentionsOf } from './mentions.js';
import { InferredTable, type Witnessed } from './table.js';

/** The given definitions with tables for these names; the likeliest first. A log does not say which indexes are unique. */
export function inferredSchemas(
  deadlock: LoggedDeadlock,
  given: Schema | undefined,
  names: string[],
  tables: Tables,
): Schema[] {
  const witnessed = witnessedIn(deadlock, tables);
  const texts = [false, true].map((contrary) => {
    const inferred = names.map((name) => new InferredTable(name, witnessed, contrary));
    const children = foreignKeys(deadlock, witnessed, inferred);
    return [
      ...(given?.definitionTexts ?? []).map((sql) => `${sql};`),
      ...inferred.map(({ sql }) => sql),
      ...children,
    ].join('\n');
  });
  return unique(texts).map((text) => new Schema(text));
}

/** An abridged definition, with the columns that the statements name and it leaves out. */
export function withOmittedColumns(deadlock: LoggedDeadlock, given: Schema, names: string[], tables: Tables): Schema {
  const statements = witnessedIn(deadlock, tables).flatMap(({ statement }) => statement ?? []);
  const additions = names.flatMap((name) => {
    const table = tables(name);
    const { columns, isClosed } = mentionsOf(name, statements);
    if (!table) return [];
    const all = [...columns.values()];
    const omitted = isClosed
      ? all.slice(table.columns.length)
      : all.filter((column) => !findColumn(table, column.name));
    return omitted.map(
      (column) => `ALTER TABLE ${quoteName(table.name)} ADD ${quoteName(column.name)} ${typeFor(column)}`,
    );
  });
  return additions.length > 0
    ? new Schema([...given.definitionTexts, ...additions].map((sql) => `${sql};\n`).join(''))
    : given;
}

function witnessedIn({ transactions }: LoggedDeadlock, tables: Tables): Witnessed[] {
  return transactions.map((transaction) => {
    const last = transaction.waitsFor && lastStatement(transaction.sql, transaction.waitsFor, tables, undefined);
    return { transaction, statement: last && dataStatement(last.sql), clue: planClueOf(transaction, tables) };
  });
}

/** A shared lock on a row alone, taken by a transaction that writes, is most often a foreign key's. Returns new children. */
function foreignKeys(deadlock: LoggedDeadlock, witnessed: Witnessed[], inferred: InferredTable[]): string[] {
  const named = (name: string): InferredTable | undefined =>
    inferred.find((table) => table.name.toLowerCase() === name.toLowerCase());
  const children = waitsOf(deadlock).flatMap(({ waiter, wants, behind, blocker }) => {
    const parent = isClustered(wants) ? named(wants.table) : undefined;
    const [key, ...others] = parent?.primary ?? [];
    if (!parent || !key || others.length > 0) return [];
    const { statement } = witnessed.find(({ transaction }) => transaction === waiter) ?? {};
    const child =
      statement?.kind === 'insert' && statement.source.kind === 'values' ? named(statement.table.name) : undefined;
    if (wants.mode === 'S' && child && child !== parent && child.references.length === 0) {
      const field = wants.records[0]?.fields[0];
      const value = field && dumpedValue(field);
      const columns = [...child.mentions.columns.values()].filter(
        (column) => column.inserted && (!value || mayHold(column, value)),
      );
      const column =
        columns.find(({ literals }) => literals.some(({ text }) => text === value?.text)) ??
        columns.find(({ name }) => name.toLowerCase().includes(parent.name.toLowerCase().slice(0, 4)));
      if (column) child.refer(column, parent, key);
    }
    if (behind?.mode !== 'S' || behind.extent !== 'record' || behind.waiting || !blocker?.undoEntries) return [];
    const reference = `${quoteName(parent.name)} (${quoteName(key.name)})`;
    return `CREATE TABLE ${quoteName(`child_of_${parent.name}`.slice(0, 64))} (id int PRIMARY KEY, parent ${parent.typeOf(key)}, FOREIGN KEY (parent) REFERENCES ${reference});`;
  });
  return unique(children);
}
