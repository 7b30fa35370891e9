import type { IndexAddress, IndexRecord, Session } from '../../engine/index.js';
import type { Footprint } from './footprint.js';
import type { Interleaving } from './interleaving.js';
import type { Knowledge } from './knowledge.js';

/** For each session, all that its turns used in any schedule that went on from a state. */
export type Future = Footprint[];

/**
 * States between transactions whose futures have been searched. A adds 1 to a row and B adds 2: the turns clash, but
 * both orders end in one state, and what follows it need be searched only once.
 */
export class SeenStates {
  private readonly searched = new Map<string, { asleep: number[]; future: Future }[]>();

  add(state: string, asleep: number[], future: Future): void {
    this.searched.set(state, [...(this.searched.get(state) ?? []), { asleep, future }]);
  }

  /** An earlier search will do if it passed over no session that this one would try. */
  futureOf(state: string, asleep: number[]): Future | undefined {
    return this.searched.get(state)?.find((earlier) => earlier.asleep.every((mover) => asleep.includes(mover)))?.future;
  }
}

/** Undefined while a lock or a running statement is part of the state, and when no other order could reach it. */
export function stateOf(run: Interleaving, knowledge: Knowledge): string | undefined {
  const { sessions, simulation, started, workload } = run;
  if (run.raced || run.owedPurges.size > 0) return undefined;
  if (sessions.some((session) => session.transaction || simulation.isBusy(session))) return undefined;
  if (sessions.some(({ namedLocks, xa }) => namedLocks.size > 0 || xa)) return undefined;
  const positions = started.map(({ length }) => length);
  if (positions.filter((position) => position > 0).length < 2 || run.movers().length < 2) return undefined;
  if (simulation.instance.globals !== workload.setup.globals) return undefined;
  if (run.events.some(({ type }) => type === 'redefined')) return undefined;
  if (simulation.ended.some(({ entry }) => workload.traitsOf(entry).global)) return undefined;
  const { database } = simulation.instance;
  const counters = knowledge.changedTables.map((name) => {
    const table = database.table(name);
    return [table?.rowCount, table?.rowCountWhenOpened, table?.nextAutoIncrement];
  });
  const memories = sessions.map((session) => memoryOf(session, knowledge));
  return textOf([positions, database.nextRowId, counters, memories, changesOf(run)]);
}

function memoryOf({ name, environment, variables }: Session, knowledge: Knowledge): unknown {
  const { userVariables, lastInsertId, rowCount, foundRows, draws } = environment;
  if (!knowledge.recalls(name)) return draws;
  return [lastInsertId, draws, rowCount, foundRows, [...userVariables], [...variables.values()]];
}

/** The records that a run has left otherwise than it found them, in a form that no order of turns shows in. */
export function changesOf({ events }: Interleaving): string[] {
  const latest = new Map<IndexAddress, Map<number, IndexRecord | undefined>>();
  const removed: string[] = [];
  for (const event of events) {
    if (event.type !== 'written' && event.type !== 'removed') continue;
    const { address, record } = event;
    const records = latest.get(address) ?? new Map<number, IndexRecord | undefined>();
    latest.set(address, records.set(record.heapNumber, event.type === 'written' ? record : undefined));
    if (event.type === 'removed') removed.push(textOf([placeOf(address), record.key]));
  }
  const present = [...latest].flatMap(([address, records]) =>
    [...records.values()].flatMap((record) =>
      record ? textOf([placeOf(address), record.deleteMarked, address.index.clustered ? record.row : record.key]) : [],
    ),
  );
  return [...present, ...new Set(removed)].sort();
}

function placeOf({ table, index, partition }: IndexAddress): unknown {
  return [table.name, index.position, partition];
}

function textOf(value: unknown): string {
  return JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? `${item}n` : item));
}
