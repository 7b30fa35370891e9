import { stepsJson } from '../../advice/json.js';
import { count, list, shorten } from '../../advice/wording/words.js';
import type { Trace } from '../../engine/index.js';
import type { Lock, Outcome, Step } from '../../protocol/api-types.js';
import type { ServerStep } from './replay.js';
import { type Mask, reportsOnServer } from './volatile.js';

export interface Difference {
  line: number;
  /** How a statement ended, or a lock that only one side has. The other side is then absent. */
  kind: 'outcome' | 'lock';
  server?: string;
  simulated?: string;
}

export interface ComparedStep {
  line: number;
  session: string;
  sql: string;
  /** `race`: it differs, but either way is possible. `unchecked`: there is nothing to hold it against. */
  status: 'same' | 'different' | 'race' | 'unchecked';
  /** What the server did, in words. */
  outcome: string;
  resumed: { line: number; outcome: string }[];
  differences: Difference[];
  /** Why it is unchecked. */
  reason?: string;
}

const HIDDEN_ROW_ID = /\b0x0000[\dA-F]{8}\b/g;
const LONGEST_ROW = 80;

/** Holds a server's steps against a trace's, one by one. */
export class Comparison {
  private readonly reports: Set<number>;
  /** Why nothing more can be compared, once that is so. */
  private parted: string | undefined;
  /** A race has passed whose result could not be seen. */
  private raced = false;
  /** A lock that differs is told once, and not again at each step for which it stays. */
  private told = new Set<string>();

  constructor(
    private readonly trace: Trace,
    private readonly masks: Mask[],
  ) {
    const reporting = trace.steps.filter(({ execution }) => reportsOnServer(execution.statement));
    this.reports = new Set(reporting.map(({ execution }) => execution.entry.line));
  }

  of(steps: ServerStep[]): ComparedStep[] {
    const simulated = stepsJson(this.trace);
    return steps.map((real) => {
      const { line, session, sql, outcome, resumed } = real;
      return {
        ...{ line, session, sql: sql ?? '-- @timeout' },
        outcome: sql === undefined ? 'time passes' : this.words(line, outcome),
        resumed: resumed.map((each) => ({ line: each.line, outcome: this.words(each.line, each.outcome) })),
        ...this.judge(real, simulated.next().value),
      };
    });
  }

  private judge(real: ServerStep, step: Step | undefined): Pick<ComparedStep, 'status' | 'differences' | 'reason'> {
    if (step?.uncertain) this.parted ??= 'It comes after something that LockLens does not model.';
    const gap = step && [step, ...step.resumed].find(({ outcome }) => outcome.status === 'unsupported')?.outcome;
    const reason = this.parted ?? (gap?.status === 'unsupported' ? gap.message : undefined);
    if (gap && real.outcome.status === 'waiting') this.parted ??= partedAt(real);
    if (reason || !step) return { status: 'unchecked', differences: [], reason };
    const differences = [...this.outcomeDifferences(real, step), ...this.lockDifferences(real, step)];
    const mayBeRace = step.race === true || this.raced;
    this.raced = mayBeRace && !real.locks;
    if (differences.length === 0) return { status: 'same', differences };
    if (mayBeRace || scheduleOf(real) !== scheduleOf(step)) this.parted = partedAt(real);
    return { status: mayBeRace ? 'race' : 'different', differences };
  }

  private outcomeDifferences(real: ServerStep, step: Step): Difference[] {
    const outcomeAt = (side: ServerStep | Step, line: number): Outcome =>
      side.resumed.find((each) => each.line === line)?.outcome ?? { status: 'waiting' };
    const resumed = new Set([...real.resumed, ...step.resumed].map(({ line }) => line));
    const pairs = [
      { line: real.line, server: real.outcome, simulated: step.outcome },
      ...[...resumed].map((line) => ({ line, server: outcomeAt(real, line), simulated: outcomeAt(step, line) })),
    ];
    return pairs
      .filter(({ line, server, simulated }) => this.essence(line, server) !== this.essence(line, simulated))
      .map(({ line, server, simulated }) => ({
        ...{ line, kind: 'outcome' },
        server: this.words(line, server) + this.rowsOnlyIn(server, simulated, line),
        simulated: this.words(line, simulated) + this.rowsOnlyIn(simulated, server, line),
      }));
  }

  private lockDifferences({ line, locks }: ServerStep, step: Step): Difference[] {
    if (!locks) return [];
    const keyed = (all: Lock[]): Map<string, string> =>
      new Map(all.filter(({ kind }) => kind === 'explicit').map((lock) => [this.lockKey(lock), lockWords(lock)]));
    const sides = { server: keyed(locks), simulated: keyed(step.locks) };
    for (const lock of locks.filter((each) => each.pageEnd && !sides.simulated.has(this.lockKey(each)))) {
      // It guards the same gap as the next page's first record, where the simulation has its lock.
      const twins = step.locks.filter((other) => other.kind === 'explicit' && couldGuardSameGap(lock, other));
      if (twins.length > 0) sides.server.delete(this.lockKey(lock));
      const insert = twins.find((other) => isInsertIntention(other) && !sides.server.has(this.lockKey(other)));
      if (insert) sides.simulated.delete(this.lockKey(insert));
    }
    const only = (side: keyof typeof sides, other: keyof typeof sides): [string, Difference][] =>
      [...sides[side]]
        .filter(([key]) => !sides[other].has(key))
        .map(([key, words]) => [key, { line, kind: 'lock', [side]: words }]);
    const all = [...only('server', 'simulated'), ...only('simulated', 'server')];
    const fresh = all.filter(([key]) => !this.told.has(key));
    this.told = new Set(all.map(([key]) => key));
    return fresh.map(([, difference]) => difference);
  }

  /** Hidden row ids come from a counter of the whole server, and some servers keep table names in lower case. */
  private lockKey({ session, table, partition = '', index, mode, status, data = '' }: Lock): string {
    const place = `${table}#${partition}`.toLowerCase();
    return [session, place, index, mode, status, this.masked(data.replace(HIDDEN_ROW_ID, ''))].join(' ');
  }

  /** What must be the same. The order of rows is the plan's, which the locks show, and messages vary by release. */
  private essence(line: number, outcome: Outcome): string {
    if (outcome.status === 'error') return `error ${outcome.code}`;
    if (!('rows' in outcome) || this.reports.has(line)) return this.words(line, outcome);
    return JSON.stringify(outcome.rows.map((row) => this.masked(rowWords(row))).sort());
  }

  private words(line: number, outcome: Outcome): string {
    if (outcome.status === 'error') return `ERROR ${outcome.code}: ${outcome.message}`;
    if (outcome.status !== 'ok') return outcome.status === 'waiting' ? 'waits' : outcome.message;
    if ('rows' in outcome) return this.reports.has(line) ? 'rows not compared' : count(outcome.rows.length, 'row');
    return outcome.affected === 0 ? 'OK' : `${count(outcome.affected, 'row')} affected`;
  }

  private rowsOnlyIn(outcome: Outcome, other: Outcome, line: number): string {
    if (!('rows' in outcome && 'rows' in other) || this.reports.has(line)) return '';
    const others = new Set(other.rows.map((row) => this.masked(rowWords(row))));
    const own = outcome.rows.map(rowWords).filter((row) => !others.has(this.masked(row)));
    return own.length > 0 ? `, with ${list(own, (row) => shorten(row, LONGEST_ROW))}` : '';
  }

  private masked(text: string): string {
    return this.masks.reduce((rest, { pattern }) => rest.replace(pattern, '*'), text);
  }
}

const isInsertIntention = ({ mode }: Lock): boolean => mode.includes('INSERT_INTENTION');

function couldGuardSameGap(pageEnd: Lock, other: Lock): boolean {
  const kindOf = (lock: Lock): string =>
    [lock.session, lock.table, lock.partition, lock.index, lock.mode[0], isInsertIntention(lock)].join().toLowerCase();
  return !other.mode.includes('REC_NOT_GAP') && kindOf(pageEnd) === kindOf(other);
}

function partedAt({ line }: ServerStep): string {
  return `Server and simulation went different ways at line ${line}.`;
}

/** Which statements are left waiting, and which failed. Once these differ, so must all that follows. */
function scheduleOf(step: ServerStep | Step): string {
  const statements = [step, ...step.resumed.toSorted((a, b) => a.line - b.line)];
  return statements.map(({ line, outcome }) => `${line} ${outcome.status}`).join();
}

function rowWords(row: (string | null)[]): string {
  const cell = (value: string | null): string =>
    value === null ? 'NULL' : /^-?[\d.]+$/.test(value) ? value : `'${value.replaceAll("'", "''")}'`;
  return `(${row.map(cell).join(', ')})`;
}

function lockWords({ session, table, partition, index, mode, status, data }: Lock): string {
  const place = `${table}${partition ? ` (partition ${partition})` : ''}${index ? `.${index}` : ''}`;
  return `${session} ${status === 'WAITING' ? 'waits for' : 'holds'} ${mode} on ${place}${data ? ` at ${data}` : ''}`;
}
