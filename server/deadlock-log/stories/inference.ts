/** Tries the simplest stories first, on one set of rows after another, on each version that could have written the log. */
import { sentences } from '../../advice/wording/words.js';
import type { Dialect } from '../../dialect/index.js';
import type { LoggedDeadlock } from '../model.js';
import type { Schema } from '../schema/index.js';
import { tryAlone } from './alone.js';
import { type Candidate, Candidates, judge } from './candidates.js';
import { tryEarlier } from './earlier.js';
import { type Incident, incidentsOf, Obstacle } from './incident.js';
import { ProbedWorld } from './probe.js';
import { isPlain, recipesFor } from './rows/recipes.js';
import { type Recipe, World } from './rows/world.js';
import { MISMATCH, SUPPOSED, UNEXPLAINED } from './scores.js';
import { transcriptOf } from './script.js';
import { traceOf } from './story.js';
import type { Storyline } from './storyline.js';
import { Trials } from './trials.js';
import { findsOneRow } from './unexplained.js';

/** Of the budget: the likeliest version gets the most, and of each version's part, the search for earlier statements. */
const SHARE = { firstVersion: 0.7, otherVersion: 0.15, alone: 0.3 };
/** Once something fits, this many more trials may go into a closer fit: of the counts, or of more than that. */
const POLISHING = { counts: 150, more: 700 };

export class Inference {
  readonly candidates = new Candidates((candidate) => this.versionSurcharge(candidate));
  private obstacle: string | undefined;
  private trouble: string | undefined;
  private searched = false;
  private isGuessing = false;

  constructor(
    private readonly deadlock: LoggedDeadlock,
    private readonly schema: Schema,
    private readonly dialects: Dialect[],
  ) {}

  *run(budget: number): Generator<void> {
    for (const dialect of this.dialects) {
      const { best } = this.candidates;
      if (best && !this.mayFitBetterOn(dialect, best)) return;
      const incidents = incidentsOf(this.deadlock, this.schema, dialect);
      if (incidents instanceof Obstacle) {
        this.obstacle ??= incidents.reason;
        continue;
      }
      const share = (budget * (this.searched ? SHARE.otherVersion : SHARE.firstVersion)) / incidents.length;
      for (const [at, incident] of incidents.entries()) {
        if (at === 0 || !this.candidates.best) yield* this.explore(incident, new Trials(share, this.candidates));
      }
    }
  }

  /** The statements ran as logged, so finding no story says something about the log. */
  get wasFairTest(): boolean {
    return this.searched && !this.trouble && !this.isGuessing;
  }

  failure(): string {
    if (!this.searched && this.obstacle) return this.obstacle;
    return sentences(
      "None of the rows, races and earlier statements that LockLens tried give the log's waits.",
      this.trouble ?? 'If you have the real transactions, add them to the schema as the sessions of a transcript.',
    );
  }

  private mayFitBetterOn(dialect: Dialect, { storyline, fit }: Candidate): boolean {
    const { incident } = storyline.world;
    if (fit.distance >= MISMATCH.heldLock && this.deadlock.format === '8.0') return true;
    const checksOtherwise =
      hasForeignKeys(incident) && dialect.locking.sqlLayerForeignKeys && !incident.dialect.locking.sqlLayerForeignKeys;
    return checksOtherwise && (fit.distance > 0 || !holdsOn(storyline, dialect));
  }

  private *explore(incident: Incident, trials: Trials): Generator<void> {
    this.searched = true;
    this.isGuessing ||= incident.members.some(({ last }) => last.origin !== 'logged');
    const worlds = new Worlds(incident, trials);
    // Other rows matter to statements that run alone only if the optimizer has a choice.
    const hasChoice = incident.members.some((member) => member.demand.sources.length > 0 && !findsOneRow(member));
    yield* this.polish(
      worlds.inOrder(hasChoice ? undefined : isPlain),
      trials,
      trials.left * (1 - SHARE.alone),
      (probed) => {
        tryAlone(probed, trials, isPlain(probed.world.recipe));
        return this.candidates.best;
      },
    );
    const { best } = this.candidates;
    // With a story in hand, earlier statements are looked for only as its rivals.
    const floor = best && best.cost < MISMATCH.plan ? Math.max(0, trials.left - POLISHING.more) : 0;
    if (mayNeedEarlier(best))
      yield* this.polish(worlds.inOrder(), trials, floor, (probed) => tryEarlier(probed, trials));
    this.trouble ??= trials.trouble;
  }

  /** Searches one set of rows after another, down to `floor` trials, or for a while after something has fitted. */
  private *polish(
    worlds: Iterable<ProbedWorld>,
    trials: Trials,
    floor: number,
    search: (probed: ProbedWorld) => Candidate | undefined,
  ): Generator<void> {
    trials.floor = floor;
    for (const probed of worlds) {
      const found = search(probed);
      yield;
      if (!found) continue;
      const isSafe = this.versionSurcharge(found) === 0;
      if (found.misfit === 0 && isSafe) return;
      const isClose = found.misfit < SUPPOSED.earlierStatement && found.fit.records !== false && isSafe;
      trials.floor = Math.max(trials.floor, trials.left - (isClose ? POLISHING.counts : POLISHING.more));
    }
  }

  private versionSurcharge({ storyline }: Candidate): number {
    const { incident } = storyline.world;
    const other = this.dialects.find(
      ({ locking }) => locking.sqlLayerForeignKeys !== incident.dialect.locking.sqlLayerForeignKeys,
    );
    return other && hasForeignKeys(incident) && !holdsOn(storyline, other) ? SUPPOSED.oneVersion : 0;
  }
}

/** A race that leaves nothing of weight unexplained is the whole answer. A third session is a guess too, and may have rivals. */
function mayNeedEarlier(best: Candidate | undefined): boolean {
  return best?.kind !== 'race' || best.misfit >= UNEXPLAINED.changes;
}

/** The sets of rows, each made when it is first wanted. */
class Worlds {
  private readonly made = new Map<Recipe, ProbedWorld>();
  private readonly recipes: Recipe[];

  constructor(
    private readonly incident: Incident,
    private readonly trials: Trials,
  ) {
    this.recipes = recipesFor(incident);
  }

  /** When the plainest rows have failed, the likely fault is the plan, so rows that give the logged plan go first. */
  *inOrder(accepts: (recipe: Recipe) => boolean = () => true): Generator<ProbedWorld> {
    const deferred: ProbedWorld[] = [];
    for (const recipe of this.recipes.filter(accepts)) {
      if (this.trials.areSpent) return;
      const probed = this.made.get(recipe) ?? new ProbedWorld(new World(this.incident, recipe), this.trials);
      this.made.set(recipe, probed);
      if (probed.isPromising || (isPlain(recipe) && recipe.matches <= 1)) yield probed;
      else deferred.push(probed);
    }
    for (const probed of deferred) if (!this.trials.areSpent) yield probed;
  }
}

function hasForeignKeys({ involved, childrenOf }: Incident): boolean {
  return involved.some((table) => table.foreignKeys.length > 0 || childrenOf(table).length > 0);
}

function holdsOn(storyline: Storyline, dialect: Dialect): boolean {
  return judge(storyline, traceOf(transcriptOf(storyline), dialect.name)) !== undefined;
}
