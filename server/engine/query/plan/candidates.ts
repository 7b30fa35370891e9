import { type Statistics, statisticsOf } from '../../statistics/index.js';
import type { Table } from '../../storage/table.js';
import { tablePages } from './costs.js';
import { lookupsOf } from './equalities.js';
import { coveringIndexes, hintOn, onlyIndexes, usableIndexes } from './indexes.js';
import { type Block, type BoundAggregate, filterOf, type Source, type UsableIndexes, within } from './model.js';
import { prunePartitions } from './partitions.js';
import { pinnedIndexes } from './pins.js';
import type { Candidate, Lookup, LookupAccess, Planning, StoredTable } from './plan.js';
import { chooseRanges, type RangeRequest } from './range-choice.js';
import { remembered } from './remembered.js';

/** The server's guess at what reading a materialised table costs. */
const DERIVED = { rowsInAPage: 20, pagesToOpen: 10 };

type AllowedIndexes = Pick<StoredTable, 'usable' | 'covering' | 'merges'>;

interface Unchanging {
  lookups: Lookup[];
  indexes?: AllowedIndexes;
}

/** MyISAM prices a scan at two reads more than its data needs, and a small table's data needs next to none. */
const MYISAM_OPENING_PAGES = 1;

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
  const stored =
    typeof content === 'number'
      ? undefined
      : {
          table: content,
          statistics: statisticsOf(content),
          partitions: prunePartitions(planning, source, filter),
          ...indexesOf(planning, source, content, unchanging),
        };
  if (stored && planning.dialect.optimizer.countReadsRows && countsAllRows(block)) stored.covering = [];
  const { rows, scanCost } = stored ? sizeOf(planning, stored) : sizeOfDerived(planning, content as number);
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

/** The engine is asked for the count, and the other aggregates are read from the ends of indexes. */
function countsAllRows({ sources, where, group, aggregates }: Block): boolean {
  const isCount = ({ name, args, distinct }: BoundAggregate): boolean =>
    name === 'COUNT' && !distinct && args.every(({ field, tables }) => (field ? !field.column.nullable : tables === 0));
  return (
    sources.length === 1 &&
    where.all.length + group.length === 0 &&
    aggregates.some(isCount) &&
    aggregates.every((each) => isCount(each) || each.name === 'MIN' || each.name === 'MAX')
  );
}

/** The same source before range analysis, had its table other statistics. */
export function withStatistics(planning: Planning, candidate: Candidate, statistics: Statistics): Candidate {
  const stored = { ...(candidate.stored as StoredTable), statistics };
  const size = sizeOf(planning, stored);
  return { ...candidate, ...size, stored, ranges: [], best: undefined, matchingRows: size.rows };
}

function sizeOf(planning: Planning, { statistics, partitions }: StoredTable): Pick<Candidate, 'rows' | 'scanCost'> {
  const rows = Math.max(1, statistics.rows(partitions));
  const { engine } = statistics.definition;
  if (engine === 'memory') return sizeOfDerived(planning, rows);
  const pages = tablePages(statistics, partitions?.length) + (engine === 'myisam' ? MYISAM_OPENING_PAGES : 0);
  return { rows, scanCost: pages * planning.costs.page + (planning.dialect.rangePrices?.tableScan ?? 0) };
}

function sizeOfDerived({ costs }: Planning, rows: number): Pick<Candidate, 'rows' | 'scanCost'> {
  return { rows, scanCost: (rows / DERIVED.rowsInAPage + DERIVED.pagesToOpen) * costs.page };
}

function indexesOf(planning: Planning, source: Source, { definition }: Table, unchanging: Unchanging): AllowedIndexes {
  const describe = (usable: UsableIndexes, merges: boolean): AllowedIndexes => ({
    usable,
    merges,
    covering: source.changed && planning.statement.endsWith('update') ? [] : coveringIndexes(source, usable),
  });
  const pinned =
    planning.forcedIndex === undefined ? undefined : pinnedIndexes(planning.forcedIndex, source, definition);
  if (pinned) return describe(onlyIndexes(pinned), pinned.length > 1);
  unchanging.indexes ??= describe(
    usableIndexes(source, definition, planning.dialect),
    hintOn(source, 'INDEX_MERGE') !== undefined,
  );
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
