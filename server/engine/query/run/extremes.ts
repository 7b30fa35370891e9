import type { IndexDefinition } from '../../catalog/schema.js';
import type { Running } from '../../running.js';
import type { KeyRange } from '../../storage/record.js';
import type { Value } from '../../values/index.js';
import { holdsColumn, searchParts } from '../plan/indexes.js';
import { KeyConditions } from '../plan/key-conditions.js';
import { type Block, type BoundAggregate, type Condition, type Field, tablesOf } from '../plan/model.js';
import { extremeNote } from '../plan/notes.js';
import type { Candidate, Planning, StoredTable } from '../plan/plan.js';
import { equalKey, keyRanges } from '../plan/ranges.js';
import type { QueryState } from './query-state.js';
import { openCursor } from './table-readers.js';

interface Probe {
  name: string;
  field: Field;
  stored: StoredTable;
  index: IndexDefinition;
  /** Absent if the conditions allow no key. */
  range: KeyRange | undefined;
  backward: boolean;
}

/** Reads MIN and MAX from the ends of indexes. That answers the query unless it has other aggregates too. */
export function* readExtremes(
  state: QueryState,
  planning: Planning,
  block: Block,
  candidates: Candidate[],
): Running<Value[] | undefined> {
  const [candidate] = candidates;
  if (!candidate || candidates.length > 1 || block.group.length > 0 || !block.where.all.every(isSimple))
    return undefined;
  if (tablesOf(block.where.all) & ~candidate.source.bit) return undefined;
  const probes = block.aggregates.flatMap((aggregate) => probeFor(planning, block, candidate, aggregate) ?? []);

  const { source } = candidate;
  const values: Value[] = [];
  for (const { name, field, stored, index, range, backward } of probes) {
    if (probes.length === block.aggregates.length) state.note(source, () => extremeNote(stored, index, name));
    // The search has a start but no end: whatever record it finds is locked, and only then tested.
    const ranges = range && [backward ? { high: range.high } : { low: range.low }];
    const row =
      ranges &&
      (yield* openCursor(state, source, stored, index, {
        method: 'range',
        ranges,
        backward,
        sorted: true,
        covering: true,
      }).next());
    state.inputs.rows[source.slot] = row;
    if (!row || !(yield* state.passes(block.where.all))) return block.aggregates.map(({ start }) => start().result());
    values.push(field.evaluate(state.inputs));
  }
  return probes.length === block.aggregates.length ? values : undefined;
}

function isSimple(condition: Condition): boolean {
  if (condition.fields.length !== 1 || condition.pauses) return false;
  if (condition.kind === 'compare')
    return condition.operator !== '<>' && (condition.left.field ?? condition.right.field) !== undefined;
  return (
    (condition.kind === 'between' || condition.kind === 'null') &&
    !condition.negated &&
    condition.operand.field !== undefined
  );
}

function probeFor(
  planning: Planning,
  block: Block,
  { source, filter, stored, lookups }: Candidate,
  { name, args }: BoundAggregate,
): Probe | undefined {
  const field = args[0]?.field;
  if (!stored || field?.source !== source || (name !== 'MIN' && name !== 'MAX')) return undefined;
  for (const index of stored.usable.join) {
    const position = searchParts(index).findIndex((part) => part.column === field.column);
    const parts = index.fields.slice(0, position + 1);
    if (position < 0 || !parts.every(({ column, descending }) => !descending && holdsColumn(index, column))) continue;
    if (!parts.slice(0, -1).every(({ column }) => lookups.some((lookup) => lookup.field.column === column))) continue;
    if (!block.where.all.every(({ fields }) => parts.some(({ column }) => column === fields[0]?.column))) continue;
    const keys = new KeyConditions(planning, source, filter, parts).all();
    let [range] = keys ? keyRanges(keys, parts) : [{}];

    const lowFields = range?.low?.key.length ?? 0;
    if (range && field.column.nullable && lowFields === position) {
      range = { ...range, low: { key: [...(equalKey(range) ?? range.low?.key ?? []), null], inclusive: false } };
    }
    return { name, field, stored, index, range, backward: name === 'MAX' };
  }
  return undefined;
}
