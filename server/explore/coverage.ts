import { executionsOf } from '../advice/subject.js';
import { count, list, number, sentences, unique } from '../advice/wording/words.js';
import type { Trace } from '../engine/index.js';
import type { Budget } from './budget.js';
import { type CastCoverage, CastSearch, type FoundCycle, type Reach } from './cast-search.js';
import { castOf, crowdsOf, loadOf, requestsAmong, USUAL_COPIES } from './casts.js';
import type { CycleSearch } from './cycles.js';
import type { Program } from './schedules/workload.js';
import { programsOf, type Searchable, transactionCount } from './subject.js';

/** A file is left alone if its budget would not pay for this many runs of it. */
const FEWEST_RUNS = 20;
const TRANSACTIONS_OF_A_REQUEST = 4;
/** How much of the budget goes to copies that nobody asked for. A third seldom matters unless entries come and go. */
const CROWD_SHARE = { entriesChange: 0.1, otherwise: 0.02 };

export const UNSETTLED =
  'A unique key is deleted and inserted again, which under load can deadlock at any isolation level, so keep a retry.';

export interface Coverage {
  searched: boolean;
  /** Of the file's own sessions. */
  exhaustive: boolean;
  /** How far more copies were searched. */
  crowds: Reach;
  note?: string;
  cycles: FoundCycle[];
}

export interface CoverageOptions {
  againstItself: boolean;
  /** It is a fix's text: most likely safe, and refused at its first deadlock. */
  underTrial: boolean;
  /** How many sessions may run at once when some are copies. 1 adds none. */
  copies?: number;
  /** The keys of cycles that are reported already. */
  known?: string[];
}

/** Searches a document's schedules, for each choice of values for its placeholders, and then with more copies. */
export function cover(subject: Searchable, budget: Budget, options: CoverageOptions): Coverage {
  const { againstItself, underTrial, known = [], copies = againstItself ? USUAL_COPIES : 1 } = options;
  const programs = programsOf(subject.transcript);
  const refusal = refusalOf(subject, programs, budget, againstItself);
  if (refusal) {
    const cycles = known.length === 0 && !underTrial ? cyclesOfLongRequest(subject, programs, budget, copies) : [];
    const searched = cycles.length > 0;
    return { searched, exhaustive: false, crowds: 'not', note: searched ? undefined : refusal, cycles };
  }
  const alone = programs.length === 1;
  const casts = new CastSearch(subject, underTrial, known);
  const own = casts.cover(castOf(alone ? [...programs, ...programs] : programs), budget);
  const doubt = flawOf(subject, own.search) ?? (own.complete ? undefined : stopOf(own, budget));
  const isClear = !doubt && casts.cycles.length === 0 && known.length === 0;
  const requests = isClear && copies > 1 ? requestsAmong(programs, subject) : [];
  const crowds = crowdsOf(requests, programs, copies).filter(({ length }) => !alone || length > 2);
  const unasked = changesEntries(subject.trace) ? CROWD_SHARE.entriesChange : CROWD_SHARE.otherwise;
  const share = budget.limit * (options.copies === undefined ? unasked : 1);
  const reach = casts.coverCrowds(
    crowds,
    loadOf(requests, programs, copies),
    budget,
    Math.min(share, budget.limit - budget.spent),
  );
  const tried = own.scenarios > 0 && `The placeholders were given ${count(own.scenarios, 'set')} of values.`;
  const covered = isClear && casts.cycles.length === 0 && coveredText(subject, programs, reach, copies);
  return {
    searched: true,
    exhaustive: !doubt,
    crowds: reach,
    note: doubt ?? (sentences(covered, tried) || undefined),
    cycles: casts.cycles,
  };
}

/** A named session of a few transactions may be a demonstration, or one request. So copies of it get a look, and no all-clear. */
function cyclesOfLongRequest(subject: Searchable, programs: Program[], budget: Budget, copies: number): FoundCycle[] {
  const { transcript, trace } = subject;
  const mayBeRequest =
    programs.length === 1 && transcript.namesSessions && transactionCount(trace) <= TRANSACTIONS_OF_A_REQUEST;
  if (!mayBeRequest || !isAffordable(trace, budget.limit) || flawOf(subject)) return [];
  const requests = requestsAmong(programs, subject);
  const casts = new CastSearch(subject, false, []);
  const share = budget.limit * CROWD_SHARE.entriesChange;
  casts.coverCrowds(crowdsOf(requests, programs, copies), loadOf(requests, programs, copies), budget, share);
  return casts.cycles;
}

function changesEntries({ events }: Trace): boolean {
  return events.some((event) => event.type === 'written' && (!event.record.previous || event.record.deleteMarked));
}

/** What an all-clear is worth: how many copies, and which rows. */
function coveredText({ setup, trace }: Searchable, programs: Program[], crowds: Reach, most: number): string {
  const names = list(programs, ({ session }) => session);
  const own = programs.length === 1 ? `2 copies of ${names}` : `one run each of ${names}`;
  const more = programs.length === 1 ? `${most} copies` : `copies of them, up to ${most} sessions at once`;
  const who = crowds === 'not' ? own : `${own}, and ${crowds === 'wholly' ? '' : 'some orders of '}${more}`;
  const locks = executionsOf(trace).flatMap((execution) => execution.locks);
  const database = setup.database.fork();
  const tables = unique(
    locks.flatMap((lock) => (lock.kind === 'table' ? (database.table(lock.table.name) ?? []) : [])),
  );
  const rows = list(tables, ({ definition, rowCount }) => `${count(rowCount, 'row')} in ${definition.name}`);
  return sentences(`It covered ${who}${rows && `, on the set-up's ${rows}`}.`, crowds === 'unsettled' && UNSETTLED);
}

export function isAffordable({ events }: Trace, limit: number): boolean {
  return events.length * FEWEST_RUNS <= limit;
}

function refusalOf(
  { transcript, trace }: Searchable,
  programs: Program[],
  budget: Budget,
  againstItself: boolean,
): string | undefined {
  if (budget.limit === 0) return 'The search is turned off.';
  if (programs.length === 0) {
    return 'There are no statements after the set-up. Put them under a line such as "-- @session A".';
  }
  if (programs.length === 1) {
    if (!transcript.namesSessions && !againstItself) return 'The file names no session.';
    const transactions = transactionCount(trace);
    if (transactions === 0) return 'There is one session, and it locks no rows.';
    if (transactions > 1) {
      return `There is one session, with ${transactions} transactions. Keep one, to have it run against a copy of itself, or name a second session.`;
    }
  }
  if (isAffordable(trace, budget.limit)) return undefined;
  return `One order alone takes ${count(trace.events.length, 'step')}, too many for a search with a budget of ${number(budget.limit)}. Keep fewer rows or statements, or raise the budget.`;
}

function flawOf({ transcript, setup }: Searchable, search?: CycleSearch): string | undefined {
  const flaw = [...transcript.problems, ...setup.problems].find(
    ({ severity, code }) =>
      severity === 'error' || code === 'unreadable' || (code === 'unsupported' && setup.uncertain),
  );
  const line = flaw?.line ?? search?.obstacle;
  if (line === undefined) return undefined;
  return `Line ${line} could not be simulated, so a deadlock that needs it would be missed.`;
}

function stopOf({ search: { cycles, stoppedInRaces }, scenarios }: CastCoverage, budget: Budget): string {
  if (!budget.isSpent) return `The search stopped early, having found ${count(cycles.size, 'distinct deadlock')}.`;
  const spent = `The search used up its ${count(budget.limit, 'step')}`;
  if (scenarios)
    return `${spent} on ${count(scenarios, 'set')} of values. List fewer with -- @param, or raise the budget.`;
  if (stoppedInRaces) return `${spent}. It covered every order of whole statements, but not every race inside them.`;
  return `${spent}. Keep fewer sessions or statements, or raise the budget.`;
}
