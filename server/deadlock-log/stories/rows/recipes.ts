import type { Incident } from '../incident.js';
import { isOwnInsert, type Recipe } from './world.js';

type Filling = Pick<Recipe, 'fillers' | 'placing' | 'partial' | 'forcesMerge' | 'given'>;

/** Enough rows that the optimizer prefers an index to a scan, and few enough to read. */
const PLAINEST: Filling = { fillers: 6, placing: 'apart' };

/** Each gives the optimizer other reasons, or the statements other neighbours. */
const FILLINGS: Filling[] = [
  PLAINEST,
  { fillers: 30, placing: 'apart' },
  { fillers: 0, placing: 'apart' },
  { fillers: 20, placing: 'alike' },
  { fillers: 20, placing: 'low' },
  { fillers: 20, placing: 'high' },
  { fillers: 2, placing: 'high' },
  { fillers: 150, placing: 'apart' },
];

const MERGE_FILLINGS: Filling[] = [{ fillers: 12 }, { fillers: 2, forcesMerge: true }].flatMap((filling) =>
  (['after', 'before', 'crossed'] as const).map((partial): Filling => ({ ...filling, placing: 'apart', partial })),
);

/** The few that are tried whatever their probes show, and with a third session too. */
export function isPlain({ fillers, given }: Recipe): boolean {
  return fillers === PLAINEST.fillers || given === true;
}

/** The likeliest first. */
export function recipesFor(incident: Incident): Recipe[] {
  const { seeds, members } = incident;
  const owning = seeds.rows.some((seed) => isOwnInsert(incident, seed)) ? [true, false] : [false];
  const looks = members.some(({ demand, wants }) => demand.sources.length > 0 || wants.extent !== 'insert-intention');
  const merges = members.some(({ clue }) => clue === 'index-merge');
  const matching = merges ? [1, 0] : looks ? [0, 1, 3] : [0, 1];
  const own: Filling[] = incident.givenRows.length > 0 ? [{ fillers: 0, placing: 'apart', given: true }] : [];
  return [...own, ...(merges ? MERGE_FILLINGS : []), ...FILLINGS].flatMap((filling) =>
    matching.flatMap((matches) => owning.map((insertsOwnRecords) => ({ ...filling, matches, insertsOwnRecords }))),
  );
}
