import { count, number } from '../advice/wording/words.js';
import type { Trace } from '../engine/index.js';
import { scenariosOf } from '../placeholders/scenarios.js';
import { bind, type PlaceholderValues, variablesOf } from '../placeholders/variables.js';
import type { Budget } from './budget.js';
import { type Cycle, CycleSearch } from './cycles.js';
import { type Program, Workload } from './schedules/workload.js';
import { programsOf, type Searchable, secondCopy, transactionCount } from './subject.js';

/** A file is left alone if its budget would not pay for this many runs of it. */
const FEWEST_RUNS = 20;
/** In the budget's steps: writing values into a statement, and parsing it. */
const BINDING_COST = 10;
/** Once there is a deadlock to report, further values could only add others. */
const SCENARIOS_ONCE_FOUND = 100;
/** More than this would be a list that nobody reads. */
const MOST_CYCLES = 20;

export interface Coverage {
  searched: boolean;
  exhaustive: boolean;
  note?: string;
  /** Each with the programs as written, and the values that they were given. */
  cycles: (Cycle & { written: Program[]; bindings: PlaceholderValues[] })[];
}

export interface CoverageOptions {
  againstItself: boolean;
  /** It is a fix's text: most likely safe, and refused at its first deadlock. */
  underTrial: boolean;
}

/** Searches a document's schedules, for each choice of values for its placeholders. */
export function cover(subject: Searchable, budget: Budget, { againstItself, underTrial }: CoverageOptions): Coverage {
  const { transcript, setup } = subject;
  const written = programsOf(transcript);
  const refusal = refusalOf(subject, written, budget, againstItself);
  if (refusal) return { searched: false, exhaustive: false, note: refusal, cycles: [] };
  const twins = written.length === 1;
  if (twins) written.push(secondCopy(written[0] as Program));

  const search = new CycleSearch(budget, transcript.purge?.value, underTrial ? 1 : MOST_CYCLES);
  const variables = written.map(({ statements }) => variablesOf(statements, transcript, setup));
  const hasValues = variables.flat().length > 0;
  const bindingsOf = new WeakMap<Workload, PlaceholderValues[]>();
  let complete = true;
  let scenarios = 0;
  for (const bindings of scenariosOf(variables, twins)) {
    complete = search.cycles.size === 0 || scenarios < SCENARIOS_ONCE_FOUND;
    if (!complete) break;
    const workload = new Workload(setup, boundPrograms(written, bindings, budget));
    bindingsOf.set(workload, bindings);
    scenarios++;
    complete = search.cover(workload, underTrial || scenarios > 1);
    if (!complete) break;
  }
  const stop = complete ? undefined : stopOf(search, budget, hasValues ? scenarios : undefined);
  const doubt = flawOf(subject, search) ?? stop;
  const tried = hasValues ? `The placeholders were given ${count(scenarios, 'set')} of values.` : undefined;
  return {
    searched: true,
    exhaustive: !doubt,
    note: doubt ?? tried,
    cycles: [...search.cycles.values()].map((cycle) => ({
      ...cycle,
      written,
      bindings: bindingsOf.get(cycle.workload) as PlaceholderValues[],
    })),
  };
}

function boundPrograms(written: Program[], bindings: PlaceholderValues[], budget: Budget): Program[] {
  return written.map(({ session, statements }, at) => {
    budget.spend(statements.length * BINDING_COST);
    return { session, statements: statements.map((entry) => bind(entry, bindings[at] as PlaceholderValues)) };
  });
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

function flawOf({ transcript, setup }: Searchable, search: CycleSearch): string | undefined {
  const flaw = [...transcript.problems, ...setup.problems].find(
    ({ severity, code }) =>
      severity === 'error' || code === 'unreadable' || (code === 'unsupported' && setup.uncertain),
  );
  const line = flaw?.line ?? search.obstacle;
  if (line === undefined) return undefined;
  return `Line ${line} could not be simulated, so a deadlock that needs it would be missed.`;
}

function stopOf({ cycles, stoppedInRaces }: CycleSearch, budget: Budget, scenarios: number | undefined): string {
  if (!budget.isSpent) return `The search stopped early, having found ${count(cycles.size, 'distinct deadlock')}.`;
  const spent = `The search used up its ${count(budget.limit, 'step')}`;
  if (scenarios)
    return `${spent} on ${count(scenarios, 'set')} of values. List fewer with -- @param, or raise the budget.`;
  if (stoppedInRaces) return `${spent}. It covered every order of whole statements, but not every race inside them.`;
  return `${spent}. Keep fewer sessions or statements, or raise the budget.`;
}
