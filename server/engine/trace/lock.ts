/** Why a lock was taken. Every explanation is written from one of these. */
export type LockReason =
  // Reads
  /** A search found its one record by a whole unique key. */
  | 'unique-match'
  /** A scan read the record, whether or not the row then matched. */
  | 'scanned'
  /** A scan of the clustered index began exactly on this key, so the gap before it is outside the range. */
  | 'range-start'
  /** The first record past the range or the matches, which told the scan to stop. */
  | 'range-end'
  /** A search for equal keys found none; this is the gap where one would be. */
  | 'missing-key'
  /** The scan ran off the end of the index. */
  | 'index-end'
  /** A backward scan closes the gap above its first record. */
  | 'backward-start'
  /** The row behind a record found in a secondary index. */
  | 'row-lookup'
  // Writes
  | 'inserted'
  /** The record is being changed or delete-marked. */
  | 'modified'
  | 'insert-intention'
  /** A record with the same unique key as the new row. */
  | 'duplicate-check'
  /** The record after the equal ones, which ended a duplicate check. */
  | 'duplicate-check-end'
  /** The row that an upsert or REPLACE goes on to change. */
  | 'duplicate-row'
  /** A child row's parent must exist and stay. */
  | 'foreign-key-parent'
  /** A changed parent's children must be found. */
  | 'foreign-key-child'
  | 'foreign-key-cascade'
  // Locks that came from other locks
  /** An implicit lock, made explicit because a lock was asked for on its record. */
  | 'converted'
  /** An implicit lock, made explicit because its insert is being undone. */
  | 'undone-insert'
  /** Passed on from a record that purge removed. */
  | 'inherited-from-purge'
  /** Passed on from a record that a rollback removed. */
  | 'inherited-from-rollback'
  /** A new record split a locked gap. */
  | 'inherited-by-insert'
  // Tables and metadata
  | 'intention'
  | 'auto-increment'
  | 'lock-tables'
  /** A statement uses the table, so its definition must stay. */
  | 'table-use'
  /** A statement uses a table that a foreign key ties to this one. */
  | 'related-table'
  /** A trigger or function of the statement could use the table, so it is opened in advance. */
  | 'program-use'
  /** The statement could call this routine, so it must not be dropped. */
  | 'routine-use'
  /** GET_LOCK. */
  | 'named-lock'
  /** MyISAM and MEMORY have no row locks. */
  | 'whole-table-engine'
  | 'definition-change'
  | 'global-read-lock'
  /** A write or a commit, which a global read lock must be able to stop. */
  | 'write-intention';

export type LockEnd =
  | 'commit'
  | 'rollback'
  | 'statement-end'
  | 'unlock-tables'
  | 'release-lock'
  /** Below REPEATABLE READ, the row did not match. */
  | 'unmatched'
  | 'record-removed'
  /** An implicit lock became an explicit one. */
  | 'converted'
  /** The change behind an implicit lock was undone. */
  | 'undone'
  /** The request was given up: a timeout, or its transaction was the victim. */
  | 'cancelled';

export type RecordMode = 'S' | 'X';

/** On the supremum there is no record to lock: every extent but an insert intention is `next-key`, and covers the gap alone. */
export type Extent = 'next-key' | 'record' | 'gap' | 'insert-intention';

export type TableMode = 'IS' | 'IX' | 'S' | 'X' | 'AUTO_INC';

/** As `performance_schema.metadata_locks` spells them. */
export type MetadataMode =
  | 'INTENTION_EXCLUSIVE'
  | 'SHARED'
  | 'SHARED_READ'
  | 'SHARED_WRITE'
  | 'SHARED_UPGRADABLE'
  | 'SHARED_READ_ONLY'
  | 'SHARED_NO_WRITE'
  | 'SHARED_NO_READ_WRITE'
  | 'EXCLUSIVE';
