import { deadlockStory, explainDeadlock } from '../../advice/explain/deadlock.js';
import { type Finding, finding } from '../../advice/finding.js';
import { deadlocksOf } from '../../advice/subject.js';
import { count, unique } from '../../advice/wording/words.js';
import type { Deadlock, Lock } from '../../engine/index.js';
import { Interleaving, orderText, replayWitness, scheduleOf, witnessText } from '../../explore/index.js';
import type { Application, KindModel } from '../application.js';
import { plainOf } from '../kinds/literals.js';
import type { LoggedStatement, SourceLine } from '../model.js';
import type { Rehearsal } from '../pairs/rehearsal.js';
import { type PairCycle, type Party, SESSIONS, workloadOf } from '../pairs/search-pair.js';
import type { Pattern } from '../patterns/model.js';
import { excerptFor } from './excerpt.js';
import { PairTranscript } from './pair-repair.js';

export interface ScanFinding extends Finding {
  /** For each transaction, the line at which it waits in a logged run. */
  runs: number[];
  /** `table.index`, for each wait. */
  indexes: string[];
  /** It outlives values and line numbers. */
  fingerprint: string;
  transactions: { name: string; line: number; source?: SourceLine; statements: LoggedStatement[] }[];
  source?: SourceLine;
  /** Both transactions whole, on the rows that matter. The fixes' edits apply to it. */
  transcript: string;
}

const DOUBTS = {
  'made-up': 'It needs one search to match two rows, and those were made up. A schema with rows would settle it.',
  unsorted: 'Every logged run took these keys in ascending order, so this is safe only while the code sorts them.',
  unsteady:
    'It needs another key where all logged runs had the same, so it cannot happen if the code has only that one.',
};
const RACE = 'This is a race: the statements have to run at the same moment, so it happens only some of the time.';
const LAGGING = 'It needs purge to lag, as it does on a busy server.';

export function isWarning({ doubt, granularity, logged }: PairCycle): boolean {
  return !doubt && (granularity === 'statement' || logged);
}

/** @param others How many further pairs of kinds have the same cycle, and are not listed. */
export function findingOf(
  cycle: PairCycle,
  application: Application,
  { repairs, others }: { repairs: boolean; others: number },
): ScanFinding {
  const { evidence } = application;
  const { setup, source: options } = evidence.schema;
  const { rules, turns, granularity, doubt } = cycle;
  const rehearsals = closestRuns(cycle, application);
  const requests = rehearsals.map(({ request }) => request);
  const schedule = scheduleOf({ workload: workloadOf(requests, application), rules, turns });
  const trace = replayWitness({ setup }, schedule);
  const deadlock = deadlocksOf(trace)[0] as Deadlock;
  const told = explainDeadlock(trace, deadlock);
  const tables = requests.flatMap(({ pattern }) =>
    pattern.steps.flatMap(({ shape }) => shape.accesses.map(({ table }) => table)),
  );
  const excerpt = excerptFor(trace, schedule, { claims: rehearsals.flatMap(({ claims }) => claims), tables }, evidence);
  const pair = new PairTranscript(excerpt, requests, setup);
  const transactions = requests.map(({ pattern: { kind, run } }, at) => {
    const line =
      deadlock.cycle.find(({ execution }) => execution.session === SESSIONS[at])?.execution.entry.line ?? kind.line;
    const source = run.statements.find((statement) => statement.line === line)?.source;
    return { name: kind.name, line, ...(source && { source }), statements: run.statements };
  });
  const repair = repairs ? pair.repair(options.isolation) : undefined;
  const [a, b] = requests.map(({ pattern }) => pattern.kind);
  const who = a === b ? `two runs of "${a?.name}" (A and B)` : `"${a?.name}" (A) and "${b?.name}" (B)`;
  const lines = [
    `Potential deadlock: ${who} can wait for each other.`,
    ...(doubt ? [DOUBTS[doubt]] : []),
    ...deadlockStory(told),
    `Order: ${orderText(trace, schedule)}.`,
    cycle.logged ? 'The values are those of the log.' : 'It takes other values than the log has; the witness has them.',
    ...(granularity === 'race' ? [RACE] : []),
    ...(rules.purge === 'lagging' ? [LAGGING] : []),
    ...(others > 0 ? [`The same statements deadlock in ${count(others, 'more pair')} of transactions.`] : []),
    ...(repair?.fixes.length || repair?.advice.length ? [] : [`To avoid it: ${told.remedy}`]),
  ];
  const last = transactions.reduce((x, y) => (y.line > x.line ? y : x));
  const { source } = last.source ? last : (transactions.find((one) => one.source) ?? {});
  return {
    ...finding('potential-deadlock', { line: last.line, span: { start: 0, end: 0 } }, lines.join('\n'), {
      severity: isWarning(cycle) ? 'warning' : 'info',
      related: told.related,
      cause: told.cause,
      granularity,
      ...(granularity === 'statement' && { witness: witnessText(excerpt, setup, trace) }),
      ...repair,
    }),
    runs: transactions.map(({ line }) => line),
    indexes: unique(deadlock.cycle.map(({ waitsFor }) => indexOf(waitsFor))).sort(),
    fingerprint: hashOf([cycle.shapes, ...[a?.signature, b?.signature].sort()].join('\n')),
    transactions,
    ...(source && { source }),
    transcript: pair.text,
  };
}

/**
 * Two pieces of code can be one kind, and differ in a name such as a counter's. So each transaction is shown as the
 * logged run that has most of its names, as long as that deadlocks in the same way.
 */
function closestRuns({ parties, rules, turns }: PairCycle, application: Application): Rehearsal[] {
  const rehearse = ({ values }: Party, pattern: Pattern): Rehearsal =>
    application.rehearse(pattern, new Map(pattern.keys.map((key, at) => [key, values[at] as string]))) as Rehearsal;
  const formOf = ({ steps, keys }: Pattern): string =>
    [...steps.map(({ shape }) => shape.pieces), ...keys.map(({ domain }) => domain)].join();
  const choices = parties.map((party) => {
    const { patterns } = application.kinds[party.kind] as KindModel;
    const own = patterns[party.pattern] as Pattern;
    const namesIn = ({ keys }: Pattern): number =>
      keys.filter(
        ({ field, logged }, at) =>
          field.column.type.kind === 'string' && plainOf(logged) === plainOf(party.values[at] as string),
      ).length;
    const closest = patterns
      .filter((other) => formOf(other) === formOf(own))
      .reduce((a, b) => (namesIn(b) > namesIn(a) ? b : a), own);
    return { own: rehearse(party, own), closest: rehearse(party, closest) };
  });
  const closest = choices.map((choice) => choice.closest);
  if (closest.every((one) => 'claims' in one)) {
    const run = new Interleaving(
      workloadOf(
        closest.map(({ request }) => request),
        application,
      ),
      rules,
    ).follow(turns);
    if (run.deadlock && run.turns === turns.length) return closest;
  }
  return choices.map(({ own }) => own);
}

function indexOf(lock: Lock): string {
  if ('address' in lock) return `${lock.address.table.name}.${lock.address.index.name}`;
  return lock.kind === 'table' ? lock.table.name : lock.name;
}

/** FNV-1a, 64 bits. */
export function hashOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (let at = 0; at < text.length; at++)
    hash = BigInt.asUintN(64, (hash ^ BigInt(text.charCodeAt(at))) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}
