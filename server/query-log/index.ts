/** From a log's kinds of transaction to its deadlocks. Each function takes and gives plain data, so that threads can share the work. */
import { count, groupBy, list } from '../advice/wording/words.js';
import { compareRanks } from '../explore/index.js';
import { Application, type KindModel } from './application.js';
import { findingOf, isWarning, type ScanFinding } from './findings/finding.js';
import { type LockOrder, lockOrderOf } from './findings/lock-order.js';
import { type LoggedConflict, loggedConflicts } from './findings/snapshot-conflicts.js';
import type { FoldedLog } from './kinds/folder.js';
import { certaintyOf, type PairCycle, PairSearch } from './pairs/search-pair.js';

export { type FoldedLog, KindFolder } from './kinds/folder.js';
export type { SchemaSource } from './schema.js';
export type { LockOrder, ScanFinding };

export interface Scan {
  /** Every kind could be run, and no search was cut short. Values are tried, never exhausted. */
  exhaustive: boolean;
  transactions: { name: string; count: number; line: number }[];
  /** The likeliest first. */
  findings: ScanFinding[];
  /** Under MariaDB's snapshot isolation. */
  conflicts: LoggedConflict[];
  lockOrder: LockOrder;
  /** What was compared, in a sentence or two. */
  covered: string;
  notCovered: string[];
}

/** What one thread found. */
export interface ScanShare {
  cycles: PairCycle[];
  /** How many pairs the footprints did not rule out. */
  searched: number;
  cutShort: [number, number][];
}

export interface ScanProgress {
  done: number;
  pairs: number;
}

/** Code that many kinds share would otherwise be reported for every pair of them. */
const PAIRS_OF_A_CYCLE = 6;
const MOST_FINDINGS = 200;
/** Each fix costs a search. */
const MOST_REPAIRED = 20;

const applications = new WeakMap<FoldedLog, Application>();

export function scan(log: FoldedLog, onProgress?: (progress: ScanProgress) => void): Scan {
  return finishScan(log, [scanShare(log, { share: 0, of: 1 }, onProgress)]);
}

/** Searches every `of`th pair of kinds, from the `share`th on. */
export function scanShare(
  log: FoldedLog,
  { share, of }: { share: number; of: number },
  onProgress?: (progress: ScanProgress) => void,
): ScanShare {
  const application = applicationOf(log);
  const lockers = application.kinds.flatMap((model, at) => (locksRows(model) ? at : []));
  const pairs = Math.ceil((pairsAmong(lockers.length) - share) / of);
  const result: ScanShare = { cycles: [], searched: 0, cutShort: [] };
  let [place, done] = [0, 0];
  for (const [at, first] of lockers.entries()) {
    for (const second of lockers.slice(at)) {
      if (place++ % of !== share) continue;
      const search = new PairSearch(application, [first, second]);
      result.cycles.push(...search.cycles());
      if (!search.discarded) result.searched++;
      if (search.cutShort) result.cutShort.push([first, second]);
      done++;
    }
    onProgress?.({ done, pairs });
  }
  return result;
}

export function finishScan(log: FoldedLog, shares: ScanShare[]): Scan {
  const application = applicationOf(log);
  const alike = groupBy(
    ranked(
      shares.flatMap(({ cycles }) => cycles),
      log,
    ),
    ({ shapes }) => shapes,
  );
  const listed = ranked(
    [...alike.values()].flatMap((group) => group.slice(0, PAIRS_OF_A_CYCLE)),
    log,
  );
  const findings = listed.slice(0, MOST_FINDINGS).map((cycle, at) => {
    const group = alike.get(cycle.shapes) ?? [cycle];
    const others = group[0] === cycle ? Math.max(0, group.length - PAIRS_OF_A_CYCLE) : 0;
    return findingOf(cycle, application, { repairs: at < MOST_REPAIRED, others });
  });
  const { conflicts, cutShort } = loggedConflicts(application);
  const gaps = [...gapsOf(log, application, shares), ...(cutShort ? ['The search for error 1020 was cut short.'] : [])];
  return {
    exhaustive: gaps.length === 0,
    transactions: log.kinds.map(({ name, count: runs, line }) => ({ name, count: runs, line })),
    findings,
    conflicts,
    lockOrder: lockOrderOf(application.kinds),
    covered: coveredText(application, shares),
    notCovered: [
      ...gaps,
      ...(listed.length > MOST_FINDINGS
        ? [`${count(listed.length - MOST_FINDINGS, 'less likely cycle is', 'less likely cycles are')} not listed.`]
        : []),
      ...(findings.length > MOST_REPAIRED ? [`Fixes were checked for the first ${MOST_REPAIRED} findings only.`] : []),
    ],
  };
}

function applicationOf(log: FoldedLog): Application {
  const application = applications.get(log) ?? new Application(log);
  applications.set(log, application);
  return application;
}

function locksRows({ variants }: KindModel): boolean {
  return variants.some(({ rehearsal }) => rehearsal.claims.length > 0);
}

function pairsAmong(kinds: number): number {
  return (kinds * (kinds + 1)) / 2;
}

/** Warnings first; then the surer, those that need no other values, and those of the busier kinds. */
function ranked(cycles: PairCycle[], { kinds }: FoldedLog): PairCycle[] {
  const rankOf = (cycle: PairCycle): number[] => {
    const parties = cycle.parties.map(({ kind }) => kind).sort((a, b) => a - b);
    const meetings = parties.reduce((product, kind) => product * (kinds[kind]?.count ?? 1), 1);
    return [Number(!isWarning(cycle)), certaintyOf(cycle), Number(!cycle.logged), -meetings, ...parties];
  };
  const ranks = new Map(cycles.map((cycle) => [cycle, rankOf(cycle)]));
  return cycles.toSorted((a, b) => compareRanks(ranks.get(a) as number[], ranks.get(b) as number[]));
}

function coveredText({ kinds, hasImpliedRows }: Application, shares: ScanShare[]): string {
  const lockers = kinds.filter(locksRows).length;
  const searched = shares.reduce((sum, share) => sum + share.searched, 0);
  const rows = hasImpliedRows ? "the schema's rows and those that the log implies" : "the schema's rows";
  return `Of ${count(pairsAmong(lockers), 'pair')} among the ${count(lockers, 'kind')} that lock rows, ${searched} could cross and were tried with logged and other values, on ${rows}. Cycles of three or more transactions were not searched.`;
}

function gapsOf({ dropped }: FoldedLog, { kinds, evidence }: Application, shares: ScanShare[]): string[] {
  const { transcript, setup } = evidence.schema;
  const flaws = [...transcript.problems, ...setup.problems].filter(({ severity }) => severity === 'error');
  const failed = groupBy(
    kinds.filter(({ departure }) => departure),
    ({ departure }) => departure?.reason.replace(/\.$/, ''),
  );
  const cutShort = shares.flatMap((share) => share.cutShort).sort(compareRanks);
  const nameOf = (kind: number): string => `"${kinds[kind]?.kind.name}"`;
  return [
    ...flaws.map(({ line, message }) => `Line ${line} of the schema was not run: ${message}`),
    ...[...failed].map(
      ([reason, models]) =>
        `Could not run ${list(models, ({ kind, departure }) => `"${kind.name}" (line ${departure?.line})`)}. ${reason}.`,
    ),
    ...(cutShort.length > 0
      ? [`The search was cut short for ${list(cutShort, (pair) => pair.map(nameOf).join(' with '))}.`]
      : []),
    ...(dropped > 0
      ? [`${count(dropped, 'transaction')} of further kinds were left out, once there were ${kinds.length} kinds.`]
      : []),
  ];
}
