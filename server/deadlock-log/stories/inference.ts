/** Tries one set of rows after another, on each version that could have written the log. */
import { sentences } from '../../advice/wording/words.js';
import type { Dialect } from '../../dialect/index.js';
import type { LoggedDeadlock } from '../model.js';
import type { Schema } from '../schema/index.js';
import { bodyOf, traceOf } from './reproduction.js';
import { Obstacle, type Scene, scenesOf } from './incident.js';
import { better, type Candidate, judge, WorldSearch } from './earlier.js';
import { Trials } from './trials.js';
import { isOwnInsert, type Recipe, World } from './rows/world.js';

/** Once something fits, this many more trials may go into a closer fit: of the counts, or of more than that. */
const POLISHING = { counts: 150, more: 900 };
/** A log from 8.0.18 on does not tell its version, so a transcript that holds on both sides of 9.6 is safer. */
const ONE_VERSION_COST = 4;

const FILLINGS: Pick<Recipe, 'fillers' | 'placing'>[] = [
  { fillers: 6, placing: 'apart' },
  { fillers: 30, placing: 'apart' },
  { fillers: 0, placing: 'apart' },
  { fillers: 20, placing: 'alike' },
  { fillers: 20, placing: 'low' },
  { fillers: 20, placing: 'high' },
  { fillers: 2, placing: 'high' },
  { fillers: 150, placing: 'apart' },
];

export class Inference {
  /** The best that needs no luck, and the best that is a race. */
  steady: Candidate | undefined;
  racy: Candidate | undefined;
  private obstacle: string | undefined;
  private trouble: string | undefined;
  private searched = false;

  constructor(
    private readonly deadlock: LoggedDeadlock,
    private readonly schema: Schema,
    private readonly dialects: Dialect[],
  ) {}

  *run(budget: number): Generator<void> {
    for (const dialect of this.dialects) {
      if (this.steady && !this.mayFitBetterOn(dialect, this.steady)) return;
      const scenes = scenesOf(this.deadlock, this.schema, dialect);
      if (scenes instanceof Obstacle) {
        this.obstacle ??= scenes.reason;
        continue;
      }
      const share = (this.searched ? budget / 4 : budget) / scenes.length;
      for (const [at, scene] of scenes.entries()) {
        if (at === 0 || !this.steady) yield* this.explore(scene, new Trials(share));
      }
    }
  }

  failure(): string {
    if (!this.searched && this.obstacle) return this.obstacle;
    return sentences(
      "None of the rows and earlier statements that LockLens tried give the log's waits.",
      this.trouble ?? 'If you have the real transactions, add them to the schema as the sessions of a transcript.',
    );
  }

  private mayFitBetterOn(dialect: Dialect, { plan, fit }: Candidate): boolean {
    const { scene } = plan.world;
    if (fit.holds === false && this.deadlock.format === '8.0') return true;
    const checksOtherwise =
      hasForeignKeys(scene) && dialect.locking.sqlLayerForeignKeys && !scene.dialect.locking.sqlLayerForeignKeys;
    return checksOtherwise && (fit.distance > 0 || !holdsOn(plan, dialect));
  }

  private *explore(scene: Scene, trials: Trials): Generator<void> {
    this.searched = true;
    let floor = 0;
    for (const search of this.searchesOf(scene, trials)) {
      if (trials.left <= floor) break;
      search.run();
      yield;
      this.racy = better(this.racy, search.racy);
      if (!search.steady) continue;
      const steady = this.acrossVersions(search.steady);
      this.steady = better(this.steady, steady);
      const { distance, holds, records } = steady.fit;
      const isSafe = steady === search.steady;
      if (distance === 0 && isSafe) break;
      const isClose = holds !== false && records !== false && isSafe;
      floor = Math.max(floor, trials.left - (isClose ? POLISHING.counts : POLISHING.more));
    }
    this.trouble ??= trials.trouble;
  }

  /** When the plainest rows have failed, the likely fault is the plan, so rows that give the logged plan go first. */
  private *searchesOf(scene: Scene, trials: Trials): Generator<WorldSearch> {
    const deferred: WorldSearch[] = [];
    for (const recipe of recipesFor(scene)) {
      if (trials.left <= 0) return;
      const search = new WorldSearch(new World(scene, recipe), trials);
      const isPlainest = recipe.fillers === FILLINGS[0]?.fillers && recipe.matches <= 1;
      if (isPlainest || this.steady || search.isPromising) yield search;
      else deferred.push(search);
    }
    yield* deferred;
  }

  private acrossVersions(candidate: Candidate): Candidate {
    const { scene } = candidate.plan.world;
    const other = this.dialects.find(
      ({ locking }) => locking.sqlLayerForeignKeys !== scene.dialect.locking.sqlLayerForeignKeys,
    );
    if (!other || !hasForeignKeys(scene) || holdsOn(candidate.plan, other)) return candidate;
    return { ...candidate, cost: candidate.cost + ONE_VERSION_COST };
  }
}

function hasForeignKeys({ involved, childrenOf }: Scene): boolean {
  return involved.some((table) => table.foreignKeys.length > 0 || childrenOf(table).length > 0);
}

function holdsOn(plan: Candidate['plan'], dialect: Dialect): boolean {
  return judge(plan, traceOf(bodyOf(plan), dialect.name)) !== undefined;
}

export function recipesFor(scene: Scene): Recipe[] {
  const owning = scene.seeds.rows.some((seed) => isOwnInsert(scene, seed)) ? [true, false] : [false];
  const looks = scene.members.some(
    ({ demand, wants }) => demand.sources.length > 0 || wants.extent !== 'insert-intention',
  );
  const matching = looks ? [0, 1, 3] : [0, 1];
  return FILLINGS.flatMap((filling) =>
    matching.flatMap((matches) => owning.map((insertsOwnRecords) => ({ ...filling, matches, insertsOwnRecords }))),
  );
}
