/** The stories in which the logged transactions ran nothing but their logged statements. */
import type { IsolationLevel } from '../../sql/index.js';
import type { ProbedWorld } from './probe.js';
import { tryPauses, tryRaces } from './races.js';
import { bare, rotations } from './storyline.js';
import { interferencesOf, unpurgedOf } from './third-session.js';
import type { Trials } from './trials.js';

const LEVELS: IsolationLevel[] = ['REPEATABLE READ', 'READ COMMITTED'];
/** An insert has its row, then its duplicate check, within this many locks. */
const EARLY_PAUSES = [1, 2, 3];

/** @param mayNeedThird These rows are among the few on which a third session is worth trying. */
export function tryAlone(probed: ProbedWorld, trials: Trials, mayNeedThird: boolean): void {
  tryRaces(probed, trials);
  if (!mayNeedThird) return;
  const { world } = probed;
  const { members } = world.incident;
  const interferences = interferencesOf(world);
  const unpurged = members.some(({ demand }) => demand.inserted.length > 0) ? unpurgedOf(world) : undefined;
  for (const level of LEVELS) {
    const start = bare(
      world,
      members.map(() => level),
    );
    const found = interferences.flatMap((interference) =>
      rotations(start.lastOrder).map((lastOrder) => trials.attempt({ ...start, ...interference, lastOrder })),
    );
    if (found.some((each) => each?.fit.holds)) return;
    const pauses = members.map(() => EARLY_PAUSES);
    if (unpurged && level === LEVELS[0] && tryPauses({ ...start, ...unpurged }, pauses, trials)?.fit.holds) return;
  }
}
