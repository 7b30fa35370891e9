/** Deadlocks that the file's own plans do not have, and that production's plans could. */
import { occasionOf, planName, type Rival, rivalsOf } from '../advice/explain/other-plans.js';
import type { Finding, Fix } from '../advice/finding.js';
import { executionsOf, withPlans } from '../advice/subject.js';
import { groupBy, linesText, sentences, unique, uniqueBy } from '../advice/wording/words.js';
import { simulateAsWritten } from '../placeholders/as-written.js';
import type { IncludeResolver } from '../transcript/index.js';
import type { SessionStatement } from '../transcript/model.js';
import { SCAN } from '../transcript/plan-pins.js';
import type { Budget } from './budget.js';
import type { FoundCycle } from './cast-search.js';
import { cover } from './coverage.js';
import { planHints } from './fixes/plan-hints.js';
import { tryOut } from './fixes/trial.js';
import { type Report, reportOf } from './report.js';
import type { Searchable } from './subject.js';

const PIN_CAVEAT =
  'The optimizer can then no longer choose: the statement is slow if it ever matches much of the table, and fails if the index is dropped.';
const NO_SAFE_PLAN = 'No index gives these statements a plan that is safe. Retry on error 1213.';

/** Some statements, each with another plan. */
type Replanning = { entry: SessionStatement; rival: Rival }[];

interface Options {
  againstItself: boolean;
  fixes: boolean;
  include?: IncludeResolver;
}

export interface PlanSearch {
  reports: Report[];
  /** How many other plans were searched whole, and how many there are. */
  searched: number;
  known: number;
}

/** For a file that cannot deadlock with the plans that it has. */
export function searchOtherPlans(subject: Searchable, budget: Budget, options: Options): PlanSearch {
  const replannings = replanningsOf(subject);
  const reports: Report[] = [];
  const blamed = new Set<SessionStatement>();
  let searched = 0;
  for (const replanning of replannings) {
    if (budget.isSpent) break;
    if (replanning.some(({ entry }) => blamed.has(entry))) continue;
    const { replanned, cycle, exhaustive } = searchWith(subject, replanning, budget, options);
    searched += Number(exhaustive);
    if (!cycle) continue;
    for (const { entry } of replanning) blamed.add(entry);
    const report = reportOf(replanned, cycle, { code: 'plan-dependent-deadlock', remedy: false });
    const fixes = options.fixes ? pinningFixes(subject, replanning, budget, options) : undefined;
    reports.push({ ...report, finding: findingOf(report.finding, replanning, fixes) });
  }
  return { reports, searched, known: replannings.length };
}

/** One statement at a time, the likely plans first; then all that could turn the same way, as they do when estimates drift. */
function replanningsOf({ trace, transcript }: Searchable): Replanning[] {
  const written = new Map(transcript.script.map((entry) => [entry.span.start, entry as SessionStatement]));
  const turns = executionsOf(trace).flatMap((execution) =>
    rivalsOf(execution).map((rival) => ({ entry: written.get(execution.entry.span.start) as SessionStatement, rival })),
  );
  const distinct = uniqueBy(turns, ({ entry, rival }) => `${entry.span.start} ${rival.other.pin}`);
  const together = [...groupBy(distinct, ({ rival }) => `${rival.other.table.name} ${rival.other.kind}`).values()]
    .map((group) => uniqueBy(group, ({ entry }) => entry))
    .filter((group) => group.length > 1);
  return [...distinct.map((turn) => [turn]), ...together].sort((a, b) => Number(isLikely(b)) - Number(isLikely(a)));
}

function isLikely(replanning: Replanning): boolean {
  return replanning.every(({ rival }) => rival.other.likely);
}

function searchWith(
  subject: Searchable,
  replanning: Replanning,
  budget: Budget,
  { againstItself }: Options,
): { replanned: Searchable; cycle: FoundCycle | undefined; exhaustive: boolean } {
  const pins = new Map(replanning.map(({ entry, rival }) => [entry.span.start, rival.other.pin]));
  const transcript = withPlans(subject.transcript, pins);
  const { text, setup } = subject;
  const replanned = { text, setup, transcript, trace: simulateAsWritten(transcript, setup) };
  const { cycles, exhaustive } = cover(replanned, budget, { againstItself, underTrial: true, copies: 1 });
  return { replanned, cycle: cycles[0], exhaustive };
}

function findingOf(found: Finding, replanning: Replanning, fixes: Fix[] | undefined): Finding {
  const { rival } = replanning[0] as Replanning[number];
  const lines = linesText(replanning.map(({ entry }) => entry.line));
  const plans = unique(replanning.map((turn) => planName(turn.rival.other))).join(' and ');
  const likely = isLikely(replanning);
  const [, ...story] = found.message.split('\n');
  const message = [
    `These sessions can deadlock if MySQL chooses ${plans} for ${lines}.`,
    sentences(`${occasionOf(rival)}, it does.`, likely && 'The statistics are close to that.'),
    ...story,
  ].join('\n');
  const repair = fixes && (fixes.length > 0 ? { fixes } : { fixes, whyNoFix: NO_SAFE_PLAN });
  return { ...found, message, severity: likely ? 'warning' : found.severity, ...repair };
}

/** Holds every statement that could turn to the index that it has, or else to another. Checked with all plans that are left. */
function pinningFixes(subject: Searchable, replanning: Replanning, budget: Budget, options: Options): Fix[] {
  const { setup } = subject;
  const everyTurn = replanningsOf(subject).flat();
  const safePin = ({ entry, rival }: Replanning[number]): string | undefined => {
    const others = everyTurn.filter((turn) => turn.entry === entry && turn.rival.other.kind === 'index');
    const pins = [rival.other.pinInstead, ...others.map((turn) => turn.rival.other.pin)];
    const isBlamed = (pin: string): boolean =>
      replanning.some((turn) => turn.entry === entry && turn.rival.other.pin === pin);
    return pins.find((pin) => !pin.split(/[\s,.]+/).includes(SCAN) && !isBlamed(pin));
  };
  const everyStatement = uniqueBy([...replanning, ...everyTurn], ({ entry }) => entry);
  for (const turns of everyStatement.length > replanning.length ? [replanning, everyStatement] : [replanning]) {
    const pinned = turns.flatMap((turn) => {
      const pin = safePin(turn);
      const edits = pin && planHints(turn.entry.sql, pin, setup.database, setup.dialect);
      return edits ? { entry: turn.entry, edits, pin } : [];
    });
    const title = `Force ${unique(pinned.map(({ pin }) => pin)).join(' and ')} on ${linesText(pinned.map(({ entry }) => entry.line))}`;
    const proposal = { title, caveat: PIN_CAVEAT, rewrites: pinned };
    const tried =
      pinned.length > 0 ? tryOut(subject, proposal, budget, { include: options.include, copies: 1 }) : 'refuted';
    if (typeof tried === 'string') continue;
    const left = searchOtherPlans(tried.fixed, budget, { ...options, fixes: false });
    if (left.reports.length === 0 && left.searched === left.known)
      return [{ title, edits: tried.edits, caveat: PIN_CAVEAT }];
  }
  return [];
}

/** What an all-clear says of other plans. */
export function plansCoveredText({ reports, searched, known }: PlanSearch): string | false {
  if (known === 0 || reports.length > 0) return false;
  const which = searched === known ? 'the other plans' : `${searched} of the ${known} other plans`;
  return `It also tried ${which} that large tables could get.`;
}
