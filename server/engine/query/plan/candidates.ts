import { findIndex } from '../../catalog/schema.js';
import type { Table } from '../../storage/table.js';
import { tablePages } from './costs.js';
import { lookupsOf } from './equalities.js';
import { coveringIndexes, onlyIndex, usableIndexes } from './indexes.js';
import { type Block, filterOf, type Source, type UsableIndexes, within } from './model.js';
import { prunePartitions } from './partitions.js';
import type { Candidate, Lookup, LookupAccess, Planning, StoredTable } from './plan.js';
import { chooseRanges, type RangeRequest } from './range-choice.js';
import { remembered } from './remembered.js';

interface Unchanging {
  lookups: Lookup[];
  indexes?: Pick<StoredTable, 'usable' | 'covering'>;
}

/** What follows from the statement and the table's definition alone. */
const unchangingOf = remembered((block: Block) => {
  const entries = block.sources.map((source): [Source, Unchanging] => [
    source,
    { lookups: lookupsOf(filterOf(block, source), source) },
  ]);
  return new Map(entries);
});

/** A source as it stands before range analysis. `content` is its table, or the number of rows expected of it. */
export function candidateFor(planning: Planning, block: Block, source: Source, content: Table | number): Candidate {
  const unchanging = unchangingOf(block).get(source) as Unchanging;
  const filter = filterOf(block, source);
  let stored: StoredTable | undefined;
  let rows: number;
  let scanCost: number;
  if (typeof content === 'number') {
    rows = content;
    scanCost = (rows / 20 + 10) * planning.costs.page;
  } else {
    const partitions = prunePartitions(planning, source, filter);
    const { usable, covering } = indexesOf(planning, source, content, unchanging);
    stored = { table: content, usable, covering, partitions };
    const sizes = partitions?.map((part) => content.index(content.definition.clustered, part).size);
    rows = Math.max(1, sizes?.reduce((sum, size) => sum + size, 0) ?? content.rowCount);
    scanCost = tablePages(content, partitions?.length) * planning.costs.page;
  }
  const impossible = stored?.partitions?.length === 0;
  return {
    source,
    filter,
    where: block.where,
    stored,
    rows,
    scanCost,
    lookups: unchanging.lookups,
    ranges: [],
    best: undefined,
    matchingRows: rows,
    impossible,
  };
}

function indexesOf(
  planning: Planning,
  source: Source,
  { definition }: Table,
  unchanging: Unchanging,
): Pick<StoredTable, 'usable' | 'covering'> {
  const describe = (usable: UsableIndexes): Pick<StoredTable, 'usable' | 'covering'> => ({
    usable,
    covering: source.changed && planning.statement.endsWith('update') ? [] : coveringIndexes(source, usable),
  });
  const forced = planning.forcedIndex === undefined ? undefined : findIndex(definition, planning.forcedIndex);
  if (forced) return describe(onlyIndex(forced));
  unchanging.indexes ??= describe(usableIndexes(source, definition, planning.dialect));
  return unchanging.indexes;
}

export function analyzeRanges(planning: Planning, candidate: Candidate, request: Omit<RangeRequest, 'indexes'>): void {
  const { stored } = candidate;
  if (!stored || candidate.impossible) return;
  const { ranges, best, impossible } = chooseRanges(planning, candidate, stored, {
    ...request,
    indexes: stored.usable.join,
  });
  candidate.ranges = ranges;
  candidate.best = best;
  candidate.impossible = impossible;
  const merged = best && 'scans' in best ? best.rows : candidate.rows;
  candidate.matchingRows = Math.min(merged, ...ranges.map((range) => range.rows));
}

/** The search by which a table is read once, before planning: constants for the whole of a unique index. */
export function constLookup({ known }: Planning, { stored, lookups }: Candidate): LookupAccess | undefined {
  for (const index of stored?.usable.join ?? []) {
    if (!index.unique) continue;
    const parts: Lookup[] = [];
    for (const { column } of index.parts) {
      const part = lookups.find(
        ({ field, value, orNull, findsNull }) =>
          field.column === column && value && !orNull && !(findsNull && column.nullable) && within(value.tables, known),
      );
      if (!part) break;
      parts.push(part);
    }
    if (parts.length === index.parts.length) return { kind: 'lookup', index, parts, unique: true };
  }
  return undefined;
}
