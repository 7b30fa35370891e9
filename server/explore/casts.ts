import { executionsOf } from '../advice/subject.js';
import { groupBy, list, uniqueBy } from '../advice/wording/words.js';
import { type Program, Workload } from './schedules/workload.js';
import type { Searchable } from './subject.js';

/** A session of a search: one of the file's, or a copy of one. */
export interface Member extends Program {
  original: Program;
}

/** The sessions that are run against each other. Copies of one session stand side by side. */
export type Cast = Member[];

/** An endpoint runs many times at once, and some cycles need three: one rolls back under two that wait. */
export const USUAL_COPIES = 3;
const SESSIONS_OF_A_LOAD = 6;
/** No budget would reach more. */
export const MOST_CROWDS = 100;

/** @param all The file's sessions, whose names no copy may take. */
export function castOf(originals: readonly Program[], all = originals): Cast {
  const names = new Set(all.map(({ session }) => session));
  return originals.map((original, at) => {
    if (originals[at - 1] !== original) return { ...original, original };
    const stem = /\d$/.test(original.session) ? `${original.session}_` : original.session;
    let copy = 2;
    while (names.has(`${stem}${copy}`)) copy++;
    const session = `${stem}${copy}`;
    names.add(session);
    return { session, statements: original.statements.map((entry) => ({ ...entry, session })), original };
  });
}

/** The sessions that could be an application's requests: they lock rows, and define nothing. */
export function requestsAmong(programs: Program[], { setup, trace }: Searchable): Program[] {
  const workload = new Workload(setup, programs);
  const ran = groupBy(executionsOf(trace), ({ session }) => session);
  const isRequest = ({ session, statements }: Program): boolean =>
    !statements.some((entry) => workload.traitsOf(entry).global) &&
    (ran.get(session) ?? []).some(({ locks }) => locks.some(({ kind }) => kind !== 'metadata'));
  return uniqueBy(programs.filter(isRequest), ({ statements }) => statements.map(({ sql }) => sql).join());
}

/** Copies of all the requests together, as far as there is room. */
export function loadOf(requests: Program[], programs: Program[], most: number): Cast | undefined {
  const copies = Math.min(most, Math.floor(SESSIONS_OF_A_LOAD / requests.length));
  if (most < USUAL_COPIES || copies < 1) return undefined;
  return castOf(
    requests.flatMap((request) => Array<Program>(copies).fill(request)),
    programs,
  );
}

/** Every group of up to `most` sessions in which some session is there twice, the smallest first. */
export function crowdsOf(requests: Program[], programs: Program[], most: number): Cast[] {
  const crowds: Program[][] = [];
  let groups = requests.map((program) => [program]);
  for (let size = 2; size <= most && crowds.length < MOST_CROWDS; size++) {
    groups = groups.flatMap((group) =>
      requests.slice(requests.indexOf(group.at(-1) as Program)).map((next) => [...group, next]),
    );
    crowds.push(...groups.filter((group) => new Set(group).size < size).slice(0, MOST_CROWDS));
  }
  return crowds.map((crowd) => castOf(crowd, programs));
}

export function hasCopies(cast: Cast): boolean {
  return cast.some(({ session, original }) => session !== original.session);
}

/** Such as `2 copies of A and one B`. */
export function castText(cast: Cast): string {
  return list([...groupBy(cast, ({ original }) => original.session)], ([session, { length }]) =>
    length > 1 ? `${length} copies of ${session}` : `one ${session}`,
  );
}

export const COPIES_RANGE = 'a whole number from 1 to 6';

export function isCopies(copies: number): boolean {
  return Number.isInteger(copies) && copies >= 1 && copies <= 6;
}
