import type { Incident, Member } from './incident.js';

/** How many of the changes that the log counts the logged statement cannot have made, whatever the rows. */
export function otherChanges(member: Member, incident: Incident): number {
  return Math.max(0, (member.transaction.undoEntries ?? 0) - mostChanges(member, incident));
}

/** Its condition gives the whole of a unique key. */
export function findsOneRow({ demand }: Member): boolean {
  const [source, ...joined] = demand.sources;
  const [only, ...others] = demand.alternatives;
  if (!source || !only || joined.length + others.length > 0) return false;
  const fixed = only.tests.filter(({ examples }) => examples.length === 1).map(({ column }) => column);
  return source.table.indexes.some(
    ({ unique, parts }) => unique && parts.every(({ column }) => fixed.includes(column)),
  );
}

function mostChanges(member: Member, { childrenOf }: Incident): number {
  const { statement, demand, table, transaction } = member;
  if (statement.kind === 'select') return 0;
  if (statement.kind === 'insert') {
    // A REPLACE deletes a row for each unique key that it repeats.
    const each = statement.replace ? 1 + table.indexes.filter(({ unique }) => unique).length : 1;
    return statement.source.kind === 'values' ? statement.source.rows.length * each : Infinity;
  }
  const [source, ...joined] = demand.sources;
  if (!source || joined.length > 0 || childrenOf(source.table).length > 0) return Infinity;
  // A new primary key is a delete and an insert.
  const movesRow = demand.assigned.some(({ column }) => table.clustered.parts.some((part) => part.column === column));
  return (findsOneRow(member) ? 1 : (transaction.rowLocks ?? Infinity)) * (movesRow ? 2 : 1);
}
