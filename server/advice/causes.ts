/** `title` follows "Cause:"; the others are whole sentences. `remedyFor` fits a remedy to the statements at hand. */
export const CAUSES = {
  'check-then-insert': {
    title: 'check, then insert into a shared gap',
    explanation:
      'A locking search locks the gaps where matching rows could be, even when it finds none. Several transactions can lock one gap at once, and then none can insert into it.',
    remedy:
      'Use READ COMMITTED, or drop the check and insert first, with INSERT IGNORE or ON DUPLICATE KEY UPDATE. Inserts of one key can still deadlock when the first rolls back, so retry on error 1213 too.',
  },
  'opposite-order': {
    title: 'opposite order',
    explanation:
      'The transactions lock the same rows or gaps in different orders, so each holds one that another needs.',
    remedy: 'Touch tables and rows in one order everywhere, such as by ascending primary key.',
  },
  'shared-then-exclusive': {
    title: 'shared lock, then exclusive',
    explanation:
      'A row is first read with a shared lock and then changed. The change needs an exclusive lock, which must wait for everyone else who shares the row or is queued for it.',
    remedy: 'Read the row with FOR UPDATE from the start.',
  },
  'duplicate-check': {
    title: 'duplicate check after a delete or rollback',
    explanation:
      'An insert checks its unique key by locking the entries with that key and the gaps beside them, even deleted entries and even under READ COMMITTED. Those locks then stop the other insert.',
    remedy:
      'Where the application deletes the key and inserts it again, update the row in place. Otherwise only a retry on error 1213 helps.',
  },
  'foreign-key-then-update': {
    title: 'foreign key check, then an update of the parent',
    explanation:
      'Writing a child row puts a shared lock on its parent row. Changing that parent afterwards must wait for everyone else who has done the same.',
    remedy: 'Update the parent, or lock it FOR UPDATE, before writing the child.',
  },
  'two-paths': {
    title: 'two paths to one row',
    explanation:
      'A row is locked once in each index. The statements reach it through different indexes, so they take those locks in opposite orders.',
    remedy: 'Find the primary keys with a plain SELECT, then change the rows by primary key.',
  },
  'unindexed-scan': {
    title: 'a scan with no index',
    explanation:
      'No index serves the condition, so the statement locks every row that it reads, not just those that match.',
    remedy: 'Add an index on the columns in the condition.',
  },
  'insert-behind-waiter': {
    title: 'an insert behind a waiting lock',
    explanation:
      'A lock that is still waiting already closes its gap. The transaction that it waits for then inserts into that gap, and has to queue behind it.',
    remedy: 'Insert in ascending key order, update in place of deleting and inserting, or retry on error 1213.',
  },
  'index-merge': {
    title: 'two indexes merged',
    explanation:
      'The optimizer searches two indexes and merges what they find. Each search locks rows that the other then rules out, and in an order of its own, so even statements that change different rows collide.',
    remedy: 'Add one index on all the columns in the condition.',
  },
  'duplicate-on-append': {
    title: "a duplicate key locks the table's end",
    explanation:
      'An insert writes its row at the end of the primary key before it checks the other unique keys. When it meets a duplicate there, the row is taken out, but the gap where it stood stays locked, and every new row has to go into that gap.',
    remedy: 'Use READ COMMITTED, or make the unique key the primary key.',
  },
  'moved-entry': {
    title: 'an UPDATE moves an index entry',
    explanation:
      "Changing an indexed column, or the column that picks a row's partition, deletes the old entry and inserts a new one. That insert has to wait where another transaction has locked the gap, or is queued to lock it.",
    remedy: 'Find the primary keys with a plain SELECT and update by primary key, or use READ COMMITTED.',
  },
  'same-record': {
    title: 'a queue on one record',
    explanation:
      'All the waits are for one index record, so there is no order to change. The transaction that has the record needs a wider lock on it, as when it finds it deleted, and has to queue behind one that is waiting for it.',
    remedy: 'Only a retry on error 1213 helps.',
  },
  'auto-increment': {
    title: 'the AUTO-INC lock',
    explanation:
      "An insert holds the table's AUTO-INC lock while it waits for a row, and the row's holder wants to insert too.",
    remedy: 'Set innodb_autoinc_lock_mode = 2, which needs row-based replication.',
  },
  'metadata-lock': {
    title: 'DDL between two uses of a table',
    explanation:
      'DDL or LOCK TABLES waits for a transaction that has used a table. That transaction then needs another metadata lock, and has to queue behind it.',
    remedy: 'Run DDL when no transaction is open on the table, with a short lock_wait_timeout.',
  },
  'mixed-locks': {
    title: 'a row lock against a named or metadata lock',
    explanation:
      'InnoDB watches only its own locks for cycles, and the server only named and metadata locks, so neither sees this one.',
    remedy:
      'Call GET_LOCK() before the transaction locks any row, in every session, and give DDL a short lock_wait_timeout.',
  },
} as const satisfies Record<string, { title: string; explanation: string; remedy: string }>;

export type Cause = keyof typeof CAUSES;
