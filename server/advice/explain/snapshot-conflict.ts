import type { Execution, Trace } from '../../engine/index.js';
import { executionsOf } from '../subject.js';

/** The statements behind error 1020. */
export interface SnapshotConflict {
  table: string;
  /** It opened the read view. */
  read: Execution;
  /** It committed the newer version of the row. */
  commit: Execution;
}

export function snapshotConflictOf(trace: Trace, { changedRow, transaction }: Execution): SnapshotConflict | undefined {
  const writer = changedRow && executionsOf(trace).find((each) => each.transaction?.id === changedRow.record.writer);
  const [read, commit] = [transaction?.viewOpenedBy, writer?.transaction?.ended?.by];
  return changedRow && read && commit ? { table: changedRow.address.table.name, read, commit } : undefined;
}

export function snapshotConflictText(trace: Trace, execution: Execution): string | undefined {
  const conflict = snapshotConflictOf(trace, execution);
  if (!conflict) return undefined;
  const { table, read, commit } = conflict;
  return `${execution.session}'s read view was opened on line ${read.entry.line}, and ${commit.session} committed a change to this row of ${table} after that, on line ${commit.entry.line}. Under innodb_snapshot_isolation such a row cannot be locked.`;
}
