import { findIndex, type PlanNote, type TableDefinition } from '../../engine/index.js';
import { quoteName } from '../../sql/index.js';

const LONGEST_NAME = 60;

export const INDEX_CAVEAT = 'An index takes space, and every write to its columns must keep it up.';

/** The statement that makes the index that a plan lacks. */
export function createIndex({ table, wantedColumns }: Pick<PlanNote, 'table' | 'wantedColumns'>): string {
  const columns = wantedColumns.map(quoteName).join(', ');
  return `CREATE INDEX ${quoteName(freeName(table, wantedColumns))} ON ${quoteName(table.name)} (${columns})`;
}

function freeName(table: TableDefinition, columns: string[]): string {
  const stem = `idx_${columns.join('_')}`.slice(0, LONGEST_NAME);
  let name = stem;
  for (let suffix = 2; findIndex(table, name); suffix++) name = `${stem}_${suffix}`;
  return name;
}
