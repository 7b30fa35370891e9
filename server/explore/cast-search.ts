import { scenariosOf } from '../placeholders/scenarios.js';
import { bind, bindingOf, type PlaceholderValues, type Variable, variablesOf } from '../placeholders/variables.js';
import type { PurgeMode } from '../transcript/model.js';
import { Budget } from './budget.js';
import { type Cast, MOST_CROWDS } from './casts.js';
import { type Cycle, CycleSearch } from './cycles.js';
import { type Program, Workload } from './schedules/workload.js';
import type { Searchable } from './subject.js';

/** In the budget's steps: writing values into a statement, and parsing it. */
const BINDING_COST = 10;
/** Once there is a deadlock to report, further values could only add others. */
const SCENARIOS_ONCE_FOUND = 100;
/** Three sessions have the cube of one's values. The first sets are those in which they meet. */
const SCENARIOS_OF_A_CROWD = 60;
/** Most crowds have too many orders to cover, and then random ones find far more. The rest goes to the load. */
const CROWD_SHARES = { orderly: 0.25, random: 0.25 };
const LOAD = { rounds: 3, valueSets: 4 };
/** More than this would be a list that nobody reads. */
const MOST_CYCLES = 20;

/**
 * `unsettled` is `partly` where keys are deleted and inserted again. Their duplicate checks lock gaps at any isolation
 * level, and deadlock in windows too narrow for a sample to rule out.
 */
export type Reach = 'not' | 'partly' | 'unsettled' | 'wholly';

export interface FoundCycle extends Cycle {
  cast: Cast;
  /** The values that each of the cast was given. */
  values: PlaceholderValues[];
  /** It needs more copies than the file has, or than two of its only session. */
  crowded: boolean;
}

export interface CastCoverage {
  search: CycleSearch;
  complete: boolean;
  /** How many sets of values were tried; 0 with no placeholders. */
  scenarios: number;
}

/** Searches one cast after another, each with every choice of values, and gathers their cycles. */
export class CastSearch {
  readonly cycles: FoundCycle[] = [];
  private metDeletedKey = false;
  private readonly values = new WeakMap<Workload, PlaceholderValues[]>();
  private readonly variables = new Map<Program, Variable[]>();

  constructor(
    private readonly subject: Searchable,
    private readonly underTrial: boolean,
    private readonly known: string[],
  ) {}

  /** The file's own sessions. */
  cover(cast: Cast, budget: Budget): CastCoverage {
    const search = new CycleSearch(budget, this.purge, this.underTrial ? 1 : MOST_CYCLES, this.known);
    let complete = true;
    let scenarios = 0;
    for (const workload of this.workloadsOf(cast, budget)) {
      complete = search.cycles.size + this.known.length === 0 || scenarios < SCENARIOS_ONCE_FOUND;
      if (!complete) break;
      complete = search.cover(workload, ++scenarios > 1 || this.underTrial);
      if (!complete) break;
    }
    this.gather(search, cast, false);
    const hasValues = cast.some(({ original }) => this.variablesOf(original).length > 0);
    return { search, complete, scenarios: hasValues ? scenarios : 0 };
  }

  /**
   * Up to the first deadlock: each crowd in an orderly way, which settles the small ones; then the others at random; and
   * last all of them under load.
   */
  coverCrowds(crowds: Cast[], load: Cast | undefined, budget: Budget, share: number): Reach {
    if (crowds.length === 0) return 'not';
    const ceiling = budget.spent + share;
    const open = new Map<Cast, Workload[]>();
    for (const cast of crowds) {
      if (this.cycles.length > 0 || budget.spent >= ceiling) return 'partly';
      const workloads = this.firstWorkloadsOf(cast, budget);
      const steps = (share * CROWD_SHARES.orderly) / crowds.length;
      const isCovered = this.within(cast, budget, steps, (search) =>
        workloads.every((one) => search.cover(one, this.underTrial)),
      );
      if (!isCovered || workloads.length > SCENARIOS_OF_A_CROWD) open.set(cast, workloads);
    }
    for (const [cast, workloads] of open) {
      this.within(cast, budget, (share * CROWD_SHARES.random) / open.size, (search) => search.sample(workloads));
    }
    if (load) {
      // With every crowd cleared, a look is enough.
      const steps = Math.min(ceiling - budget.spent, open.size > 0 ? share : share * CROWD_SHARES.random);
      const workloads = this.loadsOf(load, budget);
      this.within(load, budget, steps, (search) => search.sample(workloads));
      const more = this.metDeletedKey ? Math.min(share, budget.limit - budget.spent) : 0;
      this.within(load, budget, more, (search) => search.sample(workloads));
    }
    if (this.metDeletedKey) return 'unsettled';
    return open.size === 0 && crowds.length < MOST_CROWDS ? 'wholly' : 'partly';
  }

  /** Copies permute one cycle into many that look distinct, so it stops at the first. */
  private within<T>(cast: Cast, budget: Budget, steps: number, work: (search: CycleSearch) => T): T | undefined {
    if (this.cycles.length > 0) return undefined;
    const part = new Budget(steps);
    const search = new CycleSearch(part, this.purge, 1);
    search.sampler.seed += Math.round(budget.spent);
    const result = work(search);
    this.metDeletedKey ||= search.sampler.metDeletedKey;
    this.gather(search, cast, true);
    budget.spend(part.spent);
    budget.schedules += part.schedules;
    return result;
  }

  private firstWorkloadsOf(cast: Cast, budget: Budget): Workload[] {
    const workloads: Workload[] = [];
    for (const workload of this.workloadsOf(cast, budget)) if (workloads.push(workload) > SCENARIOS_OF_A_CROWD) break;
    return workloads;
  }

  /** Each session runs several times over, and so meets the deleted entries that earlier requests have left. */
  private loadsOf(cast: Cast, budget: Budget): Workload[] {
    const hasValues = cast.some(({ original }) => this.variablesOf(original).length > 0);
    return Array.from({ length: hasValues ? LOAD.valueSets : 1 }, (_, set) => {
      // In the even sets all have the same values, and in the odd ones each has its own.
      const values = cast.map(({ original }, at) => {
        const variables = this.variablesOf(original);
        return bindingOf(
          variables,
          variables.map(({ length }) => ((set >> 1) + (set % 2) * at) % length),
        );
      });
      const programs = boundPrograms(cast, values, budget).map(({ session, statements }) => ({
        session,
        statements: Array.from({ length: LOAD.rounds }, () => statements).flat(),
      }));
      const workload = new Workload(this.subject.setup, programs);
      this.values.set(workload, values);
      return workload;
    });
  }

  private *workloadsOf(cast: Cast, budget: Budget): Generator<Workload> {
    const variables = cast.map(({ original }) => this.variablesOf(original));
    const copies = cast.map(({ original }, at) => original === cast[at - 1]?.original);
    for (const values of scenariosOf(variables, copies)) {
      const workload = new Workload(this.subject.setup, boundPrograms(cast, values, budget));
      this.values.set(workload, values);
      yield workload;
    }
  }

  private gather({ cycles }: CycleSearch, cast: Cast, crowded: boolean): void {
    for (const cycle of cycles.values()) {
      this.cycles.push({ ...cycle, cast, crowded, values: this.values.get(cycle.workload) as PlaceholderValues[] });
    }
  }

  private get purge(): PurgeMode | undefined {
    return this.subject.transcript.purge?.value;
  }

  private variablesOf(program: Program): Variable[] {
    const { transcript, setup } = this.subject;
    const variables = this.variables.get(program) ?? variablesOf(program.statements, transcript, setup);
    this.variables.set(program, variables);
    return variables;
  }
}

function boundPrograms(cast: Cast, values: PlaceholderValues[], budget: Budget): Program[] {
  return cast.map(({ session, statements }, at) => {
    budget.spend(statements.length * BINDING_COST);
    return { session, statements: statements.map((entry) => bind(entry, values[at] as PlaceholderValues)) };
  });
}
