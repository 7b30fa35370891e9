import { readPins, SCAN } from '../../../transcript/plan-pins.js';
import { findIndex, type IndexDefinition, type TableDefinition } from '../../catalog/schema.js';
import type { Source, TableSet } from './model.js';
import type { Candidate } from './plan.js';

/** The indexes that `-- @index` leaves a source: none for a scan, and undefined if it says nothing of this source. */
export function pinnedIndexes(text: string, { alias }: Source, table: TableDefinition): IndexDefinition[] | undefined {
  // An index may have a dot or a comma in its own name.
  const whole = findIndex(table, text);
  if (whole) return [whole];
  const pins = readPins(text).filter((pin) => (pin.table ?? alias).toLowerCase() === alias.toLowerCase());
  const indexes = pins.flatMap(({ index }) => findIndex(table, index) ?? []);
  return indexes.length > 0 || pins.some(({ index }) => index.toLowerCase() === SCAN) ? indexes : undefined;
}

/** The sources that `-- @index` names before this one, and that are therefore read before it. */
export function pinnedBefore(text: string, source: Source, candidates: readonly Candidate[]): TableSet {
  const aliases = readPins(text).map(({ table }) => table?.toLowerCase());
  const placeOf = ({ alias }: Source): number => aliases.indexOf(alias.toLowerCase());
  return candidates.reduce((tables, { source: other }) => {
    const isEarlier = placeOf(other) >= 0 && placeOf(other) < placeOf(source) && !(other.after & source.bit);
    return isEarlier ? tables | other.bit : tables;
  }, 0);
}
