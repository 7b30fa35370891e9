import { deadlocksOf } from '../../advice/subject.js';
import { uniqueBy } from '../../advice/wording/words.js';
import type { TableDefinition } from '../../engine/index.js';
import {
  Budget,
  type Cycle,
  CycleSearch,
  type Rules,
  replayWitness,
  scheduleOf,
  Workload,
} from '../../explore/index.js';
import type { Application, KindModel, Variant } from '../application.js';
import { Choices, Target } from './choices.js';
import type { Claim } from './claims.js';
import { type Crossing, crossingsOf } from './crossings.js';
import type { Rehearsal } from './rehearsal.js';
import type { Request } from './request.js';

/** One transaction of a cycle, as plain data. */
export interface Party {
  kind: number;
  pattern: number;
  /** For each of its pattern's keys. */
  values: string[];
}

/** What a cycle needs that no logged run shows. */
export type Doubt = 'unsorted' | 'unsteady' | 'made-up';

/** Plain data. */
export interface PairCycle {
  parties: Party[];
  rules: Rules;
  turns: number[];
  granularity: Cycle['granularity'];
  doubt?: Doubt;
  /** Both have the values of logged runs. */
  logged: boolean;
  /** The shapes that wait, and those that they wait behind. */
  shapes: string;
}

export const SESSIONS = ['A', 'B'];

/** For one pair of kinds, so that the answer is the same on any number of cores. */
const LIMITS = {
  /** Sets of values for one variant against one rival. */
  choices: 24,
  choicesOnceFound: 4,
  /** Sets of values for one way of crossing. */
  attempts: 2,
  ways: 8,
  /** Whole searches, for races. */
  searches: 6,
  /** Of one search. */
  steps: 30_000,
  cycles: 3,
};

interface Side {
  kind: number;
  rehearsal: Rehearsal;
}

interface Candidate {
  sides: [Side, Side];
  /** By the statements that they involve. */
  crossings: Map<string, Crossing>;
}

/** Looks for the cycles of two kinds, or of one with itself. */
export class PairSearch {
  /** The footprints alone ruled the pair out. */
  discarded = true;
  private readonly found = new Map<string, PairCycle>();
  private readonly attempts = new Map<string, number>();
  private readonly doubtful: Candidate[] = [];
  private searches = 0;
  private unfinished = false;

  constructor(
    private readonly application: Application,
    private readonly kinds: [number, number],
  ) {}

  /** It found nothing, and left some search unfinished. */
  get cutShort(): boolean {
    return this.unfinished && this.found.size === 0;
  }

  /** The surest cycles only: with a certain one in hand, a doubtful one of the same pair is noise. */
  cycles(): PairCycle[] {
    for (const candidate of this.candidates()) {
      if (doubtOf(candidate, this.application)) this.doubtful.push(candidate);
      else this.search(candidate);
    }
    this.attempts.clear();
    for (const candidate of this.isSettled ? [] : this.doubtful) this.search(candidate);
    const all = [...this.found.values()];
    const best = Math.min(...all.map(certaintyOf));
    return all.filter((cycle) => certaintyOf(cycle) === best).slice(0, LIMITS.cycles);
  }

  private *candidates(): Generator<Candidate> {
    const [first, second] = this.kinds;
    const [a, b] = [this.modelOf(first), this.modelOf(second)];
    const meetings = a.variants.flatMap((ours) =>
      b.variants.flatMap((theirs) => {
        const crossings = crossingsOf(ours.outline, theirs.outline, false);
        const tables = new Set(crossings.flatMap((one) => [one.first[0].table, one.second[0].table]));
        return tables.size > 0 ? { ours, theirs, tables } : [];
      }),
    );
    this.discarded = meetings.length === 0;
    if (this.discarded) return;
    for (const ours of a.logged) for (const theirs of b.logged) yield* candidateOf([first, ours], [second, theirs]);
    for (const { ours, theirs, tables } of meetings) {
      for (const other of this.meeting(ours, theirs, tables))
        yield* candidateOf([first, ours.rehearsal], [second, other]);
      if (first === second) continue;
      for (const other of this.meeting(theirs, ours, tables))
        yield* candidateOf([first, other], [second, theirs.rehearsal]);
    }
  }

  /** One variant as logged, and with values that bring it to the rival's rows. */
  private *meeting(rival: Variant, own: Variant, tables: Set<TableDefinition>): Generator<Rehearsal> {
    const seen = new Set([own.rehearsal]);
    yield own.rehearsal;
    const { application } = this;
    const target = new Target(rival.rehearsal, tables, application.evidence);
    let tried = 0;
    for (const values of new Choices(own.pattern, application.evidence, {
      target,
      base: own.rehearsal.request.values,
    }).all()) {
      if (++tried > (this.isSettled ? LIMITS.choicesOnceFound : LIMITS.choices)) return;
      const result = application.rehearse(own.pattern, values);
      if (!('claims' in result) || seen.has(result)) continue;
      seen.add(result);
      yield result;
    }
  }

  private get isSettled(): boolean {
    return [...this.found.values()].some(({ granularity }) => granularity === 'statement');
  }

  private search(candidate: Candidate): void {
    const fresh = [...candidate.crossings]
      .filter(([way]) => (this.attempts.get(way) ?? 0) < LIMITS.attempts)
      .slice(0, LIMITS.ways);
    if (fresh.length === 0 || this.found.size >= LIMITS.cycles * 2) return;
    const requests = candidate.sides.map(({ rehearsal }) => rehearsal.request);
    const workload = workloadOf(requests, this.application);
    const search = new CycleSearch(new Budget(LIMITS.steps), undefined, 1);
    // One stops just before the statement that is to wait, and the other runs into it.
    const stops = fresh.flatMap(
      ([, { first, second }]) =>
        [
          [0, first[0].step],
          [1, second[1].step],
        ] as const,
    );
    for (const [side, step] of uniqueBy(stops, String)) {
      if (step > 0 && search.cycles.size < fresh.length)
        search.tryOrder(workload, side, (requests[side] as Request).opening().length + step);
    }
    // That order brings about any crossing but one that lies within a single statement on both sides.
    const mayRace = fresh.some(([, crossing]) => isRace(crossing));
    if (mayRace && search.cycles.size === 0 && this.found.size === 0) {
      const isCovered = ++this.searches <= LIMITS.searches && search.cover(workload, false);
      this.unfinished ||= !isCovered;
    }
    const isCertain = [...search.cycles.values()].some(({ granularity }) => granularity === 'statement');
    for (const [way] of fresh) this.attempts.set(way, isCertain ? LIMITS.attempts : (this.attempts.get(way) ?? 0) + 1);
    this.keep(search, candidate, requests);
  }

  private keep(search: CycleSearch, candidate: Candidate, requests: Request[]): void {
    const { setup } = this.application.evidence.schema;
    for (const cycle of search.cycles.values()) {
      const [deadlock] = deadlocksOf(replayWitness({ setup }, scheduleOf(cycle)));
      const shapeOf = ({ entry, session }: { entry: object; session: string }): string => {
        const request = requests[SESSIONS.indexOf(session)] as Request;
        return request.pattern.steps[request.indexOf(entry)]?.shape.text ?? '';
      };
      const waits = deadlock?.cycle.map(
        ({ execution, blockedBy }) => `${shapeOf(execution)} behind ${shapeOf(blockedBy.execution)}`,
      );
      if (!waits) continue;
      const { rules, turns, granularity } = cycle;
      const logged = requests.every(({ isLogged }) => isLogged);
      const one = {
        parties: candidate.sides.map((side) => partyOf(side, this.modelOf(side.kind))),
        rules,
        turns,
        granularity,
        doubt: doubtOf(candidate, this.application),
        logged,
        shapes: waits.sort().join('; '),
      };
      const known = this.found.get(one.shapes);
      if (!known || certaintyOf(one) < certaintyOf(known)) this.found.set(one.shapes, one);
    }
  }

  private modelOf(kind: number): KindModel {
    return this.application.kinds[kind] as KindModel;
  }
}

export function workloadOf(requests: Request[], { evidence }: Application): Workload {
  return new Workload(
    evidence.schema.setup,
    requests.map((request, at) => request.program(SESSIONS[at] as string)),
  );
}

/** Lower is surer. */
export function certaintyOf({ doubt, granularity }: Pick<PairCycle, 'doubt' | 'granularity'>): number {
  return (granularity === 'race' ? 2 : 0) + (doubt ? 1 : 0);
}

function doubtOf({ sides, crossings }: Candidate, { madeUp }: Application): Doubt | undefined {
  const requests = sides.map(({ rehearsal }) => rehearsal.request);
  if (requests.some(({ isUnsorted }) => isUnsorted)) return 'unsorted';
  if (requests.some(({ isUnsteady }) => isUnsteady)) return 'unsteady';
  const needsTwoMatches = ({ first, second }: Crossing): boolean =>
    requests.some(({ pattern }, side) => {
      const [one, other] = [first[side], second[side]] as [Claim, Claim];
      const isList = pattern.steps[one.step]?.shape.accesses.some(({ listed }) => listed);
      const areTwoRows = one.row && other.row && one.row !== other.row && one.table === other.table;
      return one.step === other.step && areTwoRows && !isList && madeUp.has(one.table);
    });
  const all = [...crossings.values()];
  const surest = all.every(isRace) ? all : all.filter((crossing) => !isRace(crossing));
  return surest.every(needsTwoMatches) ? 'made-up' : undefined;
}

function isRace({ first, second }: Crossing): boolean {
  return first[0].step === second[0].step && first[1].step === second[1].step;
}

function* candidateOf([a, ours]: [number, Rehearsal], [b, theirs]: [number, Rehearsal]): Generator<Candidate> {
  const crossings = new Map(
    crossingsOf(ours.places, theirs.places, true).map((one) => [wayOf(one, ours, theirs), one]),
  );
  if (crossings.size > 0)
    yield {
      sides: [
        { kind: a, rehearsal: ours },
        { kind: b, rehearsal: theirs },
      ],
      crossings,
    };
}

function partyOf({ kind, rehearsal: { request } }: Side, { patterns }: KindModel): Party {
  const { pattern } = request;
  return { kind, pattern: patterns.indexOf(pattern), values: pattern.keys.map((key) => request.valueOf(key)) };
}

/** Crossings of the same statements are one, whatever the rows and whoever is the rival. */
function wayOf({ first, second }: Crossing, a: Rehearsal, b: Rehearsal): string {
  const textOf = ({ request }: Rehearsal, ...steps: number[]): string =>
    steps.map((step) => request.pattern.steps[step]?.shape.text).join();
  return [textOf(a, second[0].step, first[0].step), textOf(b, first[1].step, second[1].step)].sort().join();
}
