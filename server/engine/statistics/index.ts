import type { Table } from '../storage/table.js';
import { CountedStatistics } from './counted.js';
import { SampledStatistics } from './sampled.js';
import type { Statistics } from './statistics.js';

export type { Statistics };

export function statisticsOf(table: Table): Statistics {
  return table.stated ? new SampledStatistics(table, table.stated) : new CountedStatistics(table);
}
