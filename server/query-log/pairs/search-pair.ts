import { deadlocksOf } from '../../advice/subject.js';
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
import { type Crossing, crossingsOf } from './crossings.js';
import type { Rehearsal } from './rehearsal.js';
import type { Request } from './request.js';

/** One transaction of a cycle, as plain data. */
export interface Party {
  kind: number;
  variant: number;
  /** For each of its pattern's keys. */
  values: string[];
}

/** What a cycle needs that no logged run shows. */
export type Doubt = 'unsorted' | 'unsteady';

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
  /** Searches for one way of crossing, and in all. */
  attempts: 2,
  searches: 16,
  /** Of one search. */
  steps: 30_000,
  cycles: 3,
};

interface Side {
  kind: number;
  variant: number;
  rehearsal: Rehearsal;
}

interface Candidate {
  sides: [Side, Side];
  ways: string[];
}

/** Looks for the cycles of two kinds, or of one with itself. */
export class PairSearch {
  /** Some search or some way of crossing was left unfinished. */
  cutShort = false;
  /** The footprints alone ruled the pair out. */
  discarded = true;
  private readonly found = new Map<string, PairCycle>();
  private readonly attempts = new Map<string, number>();
  private readonly doubtful: Candidate[] = [];
  private searches = 0;

  constructor(
    private readonly application: Application,
    private readonly kinds: [number, number],
  ) {}

  /** The surest cycles only: with a certain one in hand, a doubtful one of the same pair is noise. */
  cycles(): PairCycle[] {
    for (const candidate of this.candidates()) {
      if (doubtOf(candidate)) this.doubtful.push(candidate);
      else this.search(candidate);
    }
    const isSettled = [...this.found.values()].some(({ granularity }) => granularity === 'statement');
    this.attempts.clear();
    for (const candidate of isSettled ? [] : this.doubtful) this.search(candidate);
    const all = [...this.found.values()];
    const best = Math.min(...all.map(certaintyOf));
    return all.filter((cycle) => certaintyOf(cycle) === best).slice(0, LIMITS.cycles);
  }

  private *candidates(): Generator<Candidate> {
    const [first, second] = this.kinds;
    const directions = first === second ? [this.kinds] : [this.kinds, [second, first] as const];
    for (const [rivalKind, ownKind] of directions) {
      for (const [rival, theirs] of this.modelOf(rivalKind).variants.entries()) {
        for (const [variant, own] of this.modelOf(ownKind).variants.entries()) {
          const a = { kind: rivalKind, variant: rival, rehearsal: theirs.rehearsal };
          for (const rehearsal of this.meetings(theirs, own)) {
            const ways = crossingsOf(a.rehearsal.places, rehearsal.places, true).map((one) =>
              wayOf(one, a.rehearsal, rehearsal),
            );
            if (ways.length > 0) yield { sides: [a, { kind: ownKind, variant, rehearsal }], ways };
          }
        }
      }
    }
  }

  /** One variant as logged, and with values that bring it to the rival's rows. */
  private *meetings(rival: Variant, own: Variant): Generator<Rehearsal> {
    const crossings = crossingsOf(rival.outline, own.outline, false);
    if (crossings.length === 0) return;
    this.discarded = false;
    const seen = new Set([own.rehearsal]);
    yield own.rehearsal;
    const { application } = this;
    const tables = new Set(crossings.flatMap(({ first, second }) => [first[0].table, second[0].table]));
    const target = new Target(rival.rehearsal, tables, application.evidence);
    let tried = 0;
    for (const values of new Choices(own.pattern, application.evidence, target).all()) {
      if (++tried > LIMITS.choices) return;
      const result = application.rehearse(own.pattern, values);
      if (!('claims' in result) || seen.has(result)) continue;
      seen.add(result);
      yield result;
    }
  }

  private search(candidate: Candidate): void {
    const { sides, ways } = candidate;
    if (ways.every((way) => (this.attempts.get(way) ?? 0) >= LIMITS.attempts) || this.found.size >= LIMITS.cycles * 2)
      return;
    if (++this.searches > LIMITS.searches) {
      this.cutShort ||= this.found.size === 0;
      return;
    }
    const { setup } = this.application.evidence.schema;
    const requests = sides.map(({ rehearsal }) => rehearsal.request);
    const search = new CycleSearch(new Budget(LIMITS.steps), undefined, 1);
    const complete = search.cover(workloadOf(requests, this.application), false);
    this.cutShort ||= !complete && search.cycles.size === 0;
    const isCertain = [...search.cycles.values()].some(({ granularity }) => granularity === 'statement');
    for (const way of new Set(ways))
      this.attempts.set(way, isCertain ? LIMITS.attempts : (this.attempts.get(way) ?? 0) + 1);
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
        parties: sides.map(partyOf),
        rules,
        turns,
        granularity,
        doubt: doubtOf(candidate),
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

function doubtOf({ sides }: Candidate): Doubt | undefined {
  const requests = sides.map(({ rehearsal }) => rehearsal.request);
  if (requests.some(({ isUnsorted }) => isUnsorted)) return 'unsorted';
  return requests.some(({ isUnsteady }) => isUnsteady) ? 'unsteady' : undefined;
}

function partyOf({ kind, variant, rehearsal: { request } }: Side): Party {
  return { kind, variant, values: request.pattern.keys.map((key) => request.valueOf(key)) };
}

/** Crossings of the same statements are one, whatever the rows and whoever is the rival. */
function wayOf({ first, second }: Crossing, a: Rehearsal, b: Rehearsal): string {
  const textOf = ({ request }: Rehearsal, ...steps: number[]): string =>
    steps.map((step) => request.pattern.steps[step]?.shape.text).join();
  return [textOf(a, second[0].step, first[0].step), textOf(b, first[1].step, second[1].step)].sort().join();
}
