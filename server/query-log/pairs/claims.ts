/** What a request locks when it runs alone, in a form that can be laid over another's. */
import {
  type Database,
  type Execution,
  type IndexAddress,
  type Position,
  type RecordLock,
  SUPREMUM,
  type TableDefinition,
  type TraceEvent,
} from '../../engine/index.js';
import type { Row } from '../rows/stored-rows.js';

export interface Claim {
  /** A record, a unique key, or a gap of the set-up's index, which is named for the record after it. */
  place: string;
  table: TableDefinition;
  /** `probe` passes through a gap without locking it, and so waits only for a row that another has put there. */
  use: 'shared' | 'exclusive' | 'gap' | 'probe' | 'insert';
  /** When it is asked for, and until when it is held, in events. */
  at: number;
  until: number;
  /** The number of the pattern's step. */
  step: number;
  /** The request has this record locked already, in another way. */
  again?: boolean;
  row?: Row;
}

export class ClaimList {
  readonly claims: Claim[] = [];
  private readonly records = new Set<string>();

  constructor(
    private readonly initial: Database,
    private readonly stepOf: (execution: Execution) => number,
  ) {}

  addEvent(event: TraceEvent, at: number): void {
    if (event.type !== 'granted' && event.type !== 'inherited') return;
    const { lock } = event;
    if (lock.kind !== 'record' && lock.kind !== 'implicit') return;
    const { address, record, extent, mode } = lock;
    const common = {
      table: address.table,
      at,
      until: lock.end === 'unmatched' ? (lock.endedAt as number) : Infinity,
      step: this.stepOf(lock.execution),
    };
    if (lock.kind === 'implicit' && !record.previous) {
      this.claims.push({ ...common, place: this.gapAt(address, record), use: 'insert' });
      const key = chosenKey(lock);
      if (key) this.claims.push({ ...common, place: `${nameOf(address)} key ${key}`, use: 'exclusive' });
      return;
    }
    if (extent !== 'record') this.claims.push({ ...common, place: this.gapAt(address, record), use: 'gap' });
    if (extent === 'gap' || record === SUPREMUM) return;
    const place = `${nameOf(address)} record ${record.key}`;
    this.claims.push({
      ...common,
      place,
      use: mode === 'X' ? 'exclusive' : 'shared',
      again: this.records.has(place),
      row: record.row,
    });
    this.records.add(place);
  }

  addProbe(address: IndexAddress, high: Position, at: number, execution: Execution): void {
    const step = this.stepOf(execution);
    this.claims.push({ place: this.gapAt(address, high), table: address.table, use: 'probe', at, until: at, step });
  }

  private gapAt(address: IndexAddress, { key }: Position): string {
    const next = key.length > 0 ? this.initial.index(address)?.after({ key, side: -1 }) : undefined;
    return `${nameOf(address)} gap ${next?.key ?? ''}`;
  }
}

/** A unique key that another insert could have too. */
function chosenKey({ address: { index }, record }: RecordLock): string | undefined {
  const key = record.key.slice(0, index.parts.length);
  const isNumbered = index.parts.some(({ column }) => column.autoIncrement || column.hidden === 'row-id');
  return index.unique && !isNumbered && !key.includes(null) ? key.join().toLowerCase() : undefined;
}

function nameOf({ table, index, partition = '' }: IndexAddress): string {
  return `${table.name}.${index.name}${partition}`;
}
