import type { Execution, Instance, Session, TableDefinition, TraceEvent, Value } from '../../engine/index.js';
import { Footprint, USE } from './footprint.js';
import type { Interleaving } from './interleaving.js';
import type { Knowledge } from './knowledge.js';
import { counterOf, noteEvent, noteRequest, sizeOf } from './lock-footprint.js';

/** Which commits a read view sees. */
const COMMITS = 'commits';
/** What purge may remove: the committed delete marks that no read view needs. */
const GARBAGE = 'garbage';
const ROW_IDS = 'row ids';

export interface Turn {
  footprint: Footprint;
  /** The other sessions whose waits it ended. */
  woken: number[];
}

/** What a turn can change without leaving an event. */
interface Before {
  firstEvent: number;
  nextRowId: number;
  owedPurges: number;
  committedDeletes: number;
  globals: Instance['globals'];
  rowCounts: (number | undefined)[];
  sessions: { waitingFor: unknown; view: number | undefined; execution: Execution | undefined; plans: number }[];
}

/** Takes a run's turns, and works out the footprint of each. */
export class Observer {
  /** Records read. They leave no events, and yet cost. */
  reads = 0;
  private readonly instance: Instance;
  private footprint: Footprint | undefined;
  /** The last statement to read a snapshot only for its client, which changes no lock. */
  private onlooker: Execution | undefined;

  constructor(
    private readonly run: Interleaving,
    private readonly knowledge: Knowledge,
  ) {
    this.instance = run.simulation.instance;
    const { recorder } = this.instance;
    recorder.onRequest = (address, record, mode, extent) => {
      if (this.footprint) noteRequest(this.footprint, this.instance, { address, record, mode, extent });
    };
    recorder.onRead = (index, low, high) => {
      this.reads++;
      if (recorder.actor !== this.onlooker) this.footprint?.touchIndex(index, USE.read, low, high);
    };
    recorder.onCounter = (table, given) => {
      if (this.footprint) this.noteCounter(this.footprint, table, given);
    };
    recorder.onSnapshot = () => {
      if (this.footprint) this.noteSnapshot(this.footprint, recorder.actor as Execution);
    };
  }

  take(mover: number): Turn {
    const { run, instance } = this;
    const before = this.before();
    const footprint = new Footprint();
    this.footprint = footprint;
    const purges = run.owedPurges.has(mover);
    run.take(mover);
    this.footprint = undefined;
    // What follows the choice of a victim is no part of the schedule.
    const events = run.events.slice(before.firstEvent, run.deadlock?.at);
    for (const event of events) noteEvent(footprint, instance, event);
    const woken = run.sessions.flatMap(({ waitingFor }, at) => {
      const waited = before.sessions[at]?.waitingFor;
      return waited && waited !== waitingFor ? at : [];
    });
    const actors = purges ? [] : [mover, ...(run.rules.turn === 'statement' ? woken : [])];
    for (const actor of actors) this.noteActor(footprint, actor, before);
    this.noteSharedState(footprint, events, before);
    this.noteHistory(footprint, events, before);
    return { footprint, woken };
  }

  private before(): Before {
    const { run, instance } = this;
    return {
      firstEvent: run.events.length,
      nextRowId: instance.database.nextRowId,
      owedPurges: run.owedPurges.size,
      committedDeletes: run.committedDeletes,
      globals: instance.globals,
      rowCounts: this.knowledge.changedTables.map((name) => instance.database.table(name)?.rowCount),
      sessions: run.sessions.map(({ waitingFor, transaction, execution }) => ({
        waitingFor,
        view: transaction?.view,
        execution,
        plans: execution?.plans.length ?? 0,
      })),
    };
  }

  private noteActor(footprint: Footprint, actor: number, before: Before): void {
    const { execution, transaction } = this.run.sessions[actor] as Session;
    const was = before.sessions[actor];
    footprint.global ||= this.run.workload.traitsOf(execution.entry).global;
    const planned = execution !== was?.execution || execution.plans.length > was.plans;
    for (const name of planned ? this.knowledge.sizesDeciding(execution.entry) : []) {
      footprint.touch(sizeOf(name), USE.read);
    }
    // A later statement may act on what it reads through the view that this one opens.
    if (transaction?.view !== undefined && transaction.view !== was?.view && this.knowledge.recalls(execution.session))
      footprint.touch(COMMITS, USE.read);
  }

  private noteSnapshot(footprint: Footprint, actor: Execution): void {
    const { entry, transaction } = actor;
    if (this.run.workload.traitsOf(entry).onlyLooks && !this.knowledge.recalls(actor.session)) {
      this.onlooker = actor;
      return;
    }
    this.knowledge.actsOnSnapshot(actor);
    footprint.global ||= transaction?.isolation === 'READ UNCOMMITTED';
    footprint.touch(COMMITS, USE.read);
  }

  /** Taking the next AUTO_INCREMENT value depends on order. Lifting the counter above a given value does not. */
  private noteCounter(footprint: Footprint, { name }: TableDefinition, given: Value | undefined): void {
    // Below mode 2, any insert looks at the AUTO-INC lock.
    const interleaved = this.instance.globals.get('innodb_autoinc_lock_mode') === '2';
    const least = interleaved ? (this.run.workload.initial(name)?.nextAutoIncrement ?? 0n) : 0n;
    if (given === undefined) footprint.touch(counterOf(name), USE.write);
    else if ((given as number) >= least) footprint.touch(counterOf(name), USE.add);
  }

  private noteSharedState(footprint: Footprint, events: TraceEvent[], before: Before): void {
    const { database, globals } = this.instance;
    footprint.global ||= globals !== before.globals || events.some(({ type }) => type === 'redefined');
    if (database.nextRowId !== before.nextRowId) footprint.touch(ROW_IDS, USE.write);
    for (const [at, name] of this.knowledge.changedTables.entries()) {
      if (before.rowCounts[at] !== database.table(name)?.rowCount) footprint.touch(sizeOf(name), USE.add);
    }
  }

  private noteHistory(footprint: Footprint, events: TraceEvent[], before: Before): void {
    const { run } = this;
    const commits = events.some(
      (event) => event.type === 'released' && event.lock.end === 'commit' && event.lock.mode === 'X',
    );
    if (commits) footprint.touch(COMMITS, USE.add);
    if (run.rules.purge === 'lagging' || !this.knowledge.deleteMarks) return;
    if (run.committedDeletes > before.committedDeletes) footprint.touch(GARBAGE, USE.add);
    if (run.owedPurges.size !== before.owedPurges) footprint.touch(GARBAGE, USE.write);
    // A commits a delete, and B writes its row over the mark. Purge then does nothing, but would have, had it come first.
    if (events.some(isRevival)) footprint.touch(GARBAGE, USE.add);
    if (events.some(undoesRevival)) footprint.touch(GARBAGE, USE.read);
    for (const [at, { transaction }] of run.sessions.entries()) {
      const was = before.sessions[at]?.view;
      if (transaction?.view !== was) footprint.touch(GARBAGE, was === undefined ? USE.read : USE.write);
    }
  }
}

function isRevival(event: TraceEvent): boolean {
  return event.type === 'written' && !event.record.deleteMarked && Boolean(event.record.previous?.deleteMarked);
}

/** Undoing an insert over another's delete mark removes the record, or restores the mark if a read view needs it. */
function undoesRevival(event: TraceEvent): boolean {
  if (event.type === 'removed') return Boolean(event.actor && event.record.previous?.deleteMarked);
  return event.type === 'written' && event.record.deleteMarked && event.record.writer !== event.actor?.transaction?.id;
}
