import { copyGraph } from '../../base/copy-graph.js';
import { Database } from '../storage/database.js';
import { Index } from '../storage/index-tree.js';
import { Table } from '../storage/table.js';

/** Syntax, records, values, results and rules are replaced, never changed. Definitions need no entry: they are frozen. */
const SHARED_FIELDS = new Set([
  ...['entry', 'statement', 'lockedTables'],
  ...['record', 'before', 'after', 'inserting', 'value', 'type'],
  ...['outcome', 'dialect', 'rules', 'globals', 'variables'],
]);

/**
 * Copies a server's state, with the trace so far. Whatever is not known to be unchanging is copied, so that new state
 * is forked without a line here. The copy shares the pages of `database` until one side writes to them.
 */
export function forkState<T extends object>(state: T, database: Database): T {
  const forked = database.fork();
  return copyGraph(state, {
    sharedFields: SHARED_FIELDS,
    copyWhole(original) {
      // Any other database is a picture in the trace.
      if (original instanceof Database) return original === database ? forked : original;
      if (original instanceof Index) return forked.index(original.address) ?? original.clone();
      if (original instanceof Table) return forked.table(original.definition.name) ?? original.clone();
      return ArrayBuffer.isView(original) ? original : undefined;
    },
  });
}
