/** A real server cannot be told to pause, but a third session's lock can hold a statement up at the same point. */
import { uniqueBy } from '../../advice/wording/words.js';
import { type RecordLock, SUPREMUM } from '../../engine/index.js';
import { quoteName } from '../../sql/index.js';
import { type Candidate, Candidates } from './candidates.js';
import { optionsOf } from './earlier.js';
import { type Probe, ProbedWorld } from './probe.js';
import { keyCondition } from './rows/made-row.js';
import { type Move, rotations } from './storyline.js';
import { Trials } from './trials.js';

/** In trials. It is a convenience, so it gets little. */
const BUDGET = 250;
const MAX_OBSTACLES = { nearPause: 3, atWait: 8 };

/** The race as a transcript that always deadlocks, if there is one; or else the race itself. */
export function staged(race: Candidate): Candidate {
  const { storyline, diagnosis } = race;
  if (race.kind !== 'race' || storyline.third) return race;
  const trials = new Trials(BUDGET, new Candidates());
  const { world, levels, pauses } = storyline;
  const probes = new ProbedWorld(world, trials).choices.find((own) =>
    own.every(({ level }, at) => level === levels[at]),
  );
  if (!probes) return race;
  const holdUp = (moves: Move[]): Candidate | undefined => {
    for (const move of moves) {
      for (const lastOrder of rotations(storyline.lastOrder)) {
        const third = { role: 'timing' as const, moves: [move], end: 'ROLLBACK' as const };
        const found = trials.attempt({ ...storyline, pauses: [], lastOrder, third });
        if (found && !found.fit.race && found.diagnosis.cause === diagnosis.cause && isAsClose(found, race))
          return found;
      }
    }
    return undefined;
  };
  const atWaits = (): Move[] =>
    probes.flatMap((_, at) => optionsOf(world, probes, at, trials).blocking.slice(0, MAX_OBSTACLES.atWait));
  return holdUp(probes.flatMap((probe, at) => rowsNear(probe, pauses[at] ?? 0))) ?? holdUp(atWaits()) ?? race;
}

function isAsClose({ fit }: Candidate, { fit: wanted }: Candidate): boolean {
  return (['holds', 'records', 'modes'] as const).every((aspect) => fit[aspect] !== false || wanted[aspect] === false);
}

/** Locks on the rows that a statement reaches around its pause. */
function rowsNear({ locks }: Probe, pause: number): Move[] {
  const lockOn = ({ address: { table }, record, reason }: RecordLock): Move[] => {
    const where =
      record === SUPREMUM || reason === 'inserted' ? undefined : keyCondition(table.clustered.parts, record.row);
    const sql = `SELECT * FROM ${quoteName(table.name)} WHERE ${where} FOR UPDATE`;
    return where === undefined ? [] : [{ sql, effect: 'holds a statement up' }];
  };
  return uniqueBy(locks.slice(Math.max(0, pause - 1)).flatMap(lockOn), ({ sql }) => sql).slice(
    0,
    MAX_OBSTACLES.nearPause,
  );
}
