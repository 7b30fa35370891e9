import type { IndexDefinition, KeyPart, Row } from '../../catalog/schema.js';
import type { Cursor, Scan } from '../../innodb/rows/scan.js';
import type { Running } from '../../running.js';
import type { Key, KeyRange } from '../../storage/record.js';
import { keyPrefix, keyValue, type Value } from '../../values/index.js';
import { settle } from '../pausing.js';
import type { Check } from '../plan/checks.js';
import { isSearchable } from '../plan/key-conditions.js';
import type { Source, TableSet } from '../plan/model.js';
import { stepNote } from '../plan/notes.js';
import type { LookupAccess, Planning, Step, StoredTable } from '../plan/plan.js';
import { pushedCondition } from '../plan/pushdown.js';
import { equalRange } from '../plan/ranges.js';
import { replan } from '../plan/ranges-for-each-row.js';
import { LooseCursor } from './loose-cursor.js';
import { MergeCursor } from './merge-cursor.js';
import type { QueryState } from './query-state.js';
import { NO_ROWS, type Reader } from './readers.js';
import { DistinctCursor, ViewCursor } from './wrapped-cursors.js';

/** Starting a search takes about as long as reading this many rows. */
const SEARCH_COST = 3;

export type ScanOptions = Pick<Scan, 'method' | 'ranges'> &
  Partial<Pick<Scan, 'backward' | 'covering' | 'pushed' | 'semiConsistent' | 'sorted' | 'ordersByRowKey'>>;

export function openCursor(
  state: QueryState,
  source: Source,
  stored: StoredTable,
  index: IndexDefinition,
  options: ScanOptions,
): Cursor {
  const cursor = state.context.scan({
    table: stored.table,
    index,
    method: options.method,
    // The server searches for the members of a list from the greatest down.
    ranges: index.members ? options.ranges.toReversed() : options.ranges,
    backward: options.backward ?? false,
    lock: state.lockFor(source),
    policy: source.locking?.policy ?? 'wait',
    covering: options.covering ?? stored.covering.includes(index),
    pushed: options.pushed,
    semiConsistent: options.semiConsistent,
    partitions: stored.partitions,
    sorted: options.sorted,
    ordersByRowKey: options.ordersByRowKey,
  });
  const distinct = index.members ? new DistinctCursor(cursor, stored.table.definition.clustered) : cursor;
  return source.view ? new ViewCursor(distinct, source.view, state.context) : distinct;
}

/** The key to search for, or nothing if no record can equal it. */
export function* lookupKey(state: QueryState, { index, parts }: LookupAccess): Running<Key | undefined> {
  const key: Value[] = [];
  for (const { value: term, findsNull, field } of parts) {
    const given = !term
      ? null
      : term.pauses
        ? yield* settle(state.inputs, () => term.evaluate(state.inputs))
        : term.evaluate(state.inputs);
    if (given === null || !term) {
      if (!findsNull || !field.column.nullable) return undefined;
      key.push(null);
      continue;
    }
    const { value, fit } = keyValue(given, term.type, field.type);
    if (!isSearchable(fit, field.type)) return undefined;
    const { prefixLength } = index.fields[key.length] as KeyPart;
    key.push(prefixLength === undefined ? value : keyPrefix(value, field.type, prefixLength));
  }
  return key;
}

/** Opens the cursor that a step's access describes; a lookup needs its ranges given. */
export function stepCursor(
  state: QueryState,
  step: Step,
  stored: StoredTable,
  options: Pick<Scan, 'pushed' | 'semiConsistent'>,
  searched: KeyRange[] = [],
): Cursor {
  const { access, candidate, order } = step;
  const open = (index: IndexDefinition, scan: ScanOptions): Cursor =>
    openCursor(state, candidate.source, stored, index, scan);
  if ('scans' in access) return new MergeCursor(access, stored.table.definition.clustered, open);
  if ('prefix' in access) return new LooseCursor(access, (scan) => open(access.index, scan));
  const index = access.kind === 'rows' ? stored.table.definition.clustered : access.index;
  return open(index, {
    method: access.kind === 'lookup' ? 'lookup' : 'range',
    ranges: access.kind === 'lookup' ? searched : access.kind === 'range' ? access.ranges : [{}],
    backward: order?.backward,
    sorted: order !== undefined,
    ordersByRowKey: order?.byRowKey,
    pushed: options.pushed,
    semiConsistent: options.semiConsistent,
  });
}

/** One table's place in a join that is being run. */
export interface TableRead {
  state: QueryState;
  planning: Planning;
  step: Step;
  stored: StoredTable;
  /** What its rows will be tested by, some of which the index can test. */
  checks: readonly Check[];
  /** The sources whose rows are in the inputs when it is read. */
  after: TableSet;
}

export function tableReader(read: TableRead): Reader {
  const { access, candidate } = read.step;
  if (candidate.impossible) return NO_ROWS;
  return access.kind === 'lookup' && access.unique ? new UniqueReader(read, access) : new CursorReader(read);
}

/** Opens a step's cursors. */
class Opener {
  readonly slot: number;
  readonly semiConsistent: boolean;
  private readonly pushed: Scan['pushed'];

  constructor(private readonly read: TableRead) {
    const { state, planning, step, stored, checks, after } = read;
    const { source } = step.candidate;
    // Rows that are changed as they are read are tested whole.
    const test =
      source.changed && after === planning.known ? undefined : pushedCondition(planning, step, stored, checks);
    this.slot = source.slot;
    this.semiConsistent = planning.dialect.optimizer.semiConsistentJoins && state.updating === source;
    this.pushed =
      test &&
      ((row) => {
        state.budget.spend(1);
        state.inputs.rows[source.slot] = row;
        return test(state.inputs);
      });
  }

  open(step: Step, searched?: KeyRange[]): Cursor {
    const { state, planning, stored } = this.read;
    state.budget.spend(SEARCH_COST);
    state.note(step.candidate.source, () => stepNote(planning, step, stored));
    return stepCursor(state, step, stored, { pushed: this.pushed, semiConsistent: this.semiConsistent }, searched);
  }
}

class CursorReader implements Reader {
  private readonly opener: Opener;
  private cursor: Cursor | undefined;

  constructor(private readonly read: TableRead) {
    this.opener = new Opener(read);
  }

  start(): void {
    this.cursor = undefined;
  }

  reject(): void {
    this.cursor?.reject();
  }

  *next(): Running<boolean> {
    const { state } = this.read;
    this.cursor ??= yield* this.open();
    if (!this.cursor) return false;
    state.budget.spend(1);
    const row = yield* this.cursor.next();
    state.inputs.rows[this.opener.slot] = row;
    if (this.opener.semiConsistent) state.provisional = this.cursor.provisional;
    return row !== undefined;
  }

  private *open(): Running<Cursor | undefined> {
    const { state, planning, step, stored, after } = this.read;
    if (step.access.kind === 'lookup') {
      const ranges = yield* searchRanges(state, step.access);
      return ranges.length > 0 ? this.opener.open(step, ranges) : undefined;
    }
    const chosen = step.replanned ? yield* settle(state.inputs, () => replan(planning, step, stored, after)) : step;
    return chosen && this.opener.open(chosen);
  }
}

function* searchRanges(state: QueryState, access: LookupAccess): Running<KeyRange[]> {
  const keys = [yield* lookupKey(state, access)];
  if (access.parts.some((part) => part.orNull)) {
    const parts = access.parts.map((part) => (part.orNull ? { ...part, value: undefined, findsNull: true } : part));
    keys.push(yield* lookupKey(state, { ...access, parts }));
  }
  return keys.filter((key) => key !== undefined).map(equalRange);
}

/** Keeps its last row for as long as the key stays the same, so a rejected row is unlocked only when the key changes. */
class UniqueReader implements Reader {
  private readonly opener: Opener;
  private last: { key: Key; cursor: Cursor; row: Row | undefined; uses: number } | undefined;
  private done = false;

  constructor(
    private readonly read: TableRead,
    private readonly access: LookupAccess,
  ) {
    this.opener = new Opener(read);
  }

  start(): void {
    this.done = false;
  }

  reject(): void {
    if (this.last && this.last.uses > 0) this.last.uses--;
  }

  *next(): Running<boolean> {
    const { state, step } = this.read;
    const key = this.done ? undefined : yield* lookupKey(state, this.access);
    this.done = true;
    if (!key) return false;
    state.budget.spend(1);
    if (!this.last?.key.every((value, i) => value === key[i])) {
      if (this.last?.row && this.last.uses === 0) this.last.cursor.reject();
      const cursor = this.opener.open(step, [equalRange(key)]);
      this.last = { key, cursor, row: yield* cursor.next(), uses: 0 };
    }
    this.last.uses++;
    state.inputs.rows[this.opener.slot] = this.last.row;
    return this.last.row !== undefined;
  }
}
