import { CAUSES } from '../advice/causes.js';
import { deadlockStory, explainDeadlock } from '../advice/explain/deadlock.js';
import { type Finding, finding } from '../advice/finding.js';
import { deadlocksOf } from '../advice/subject.js';
import { groupBy, linesText } from '../advice/wording/words.js';
import type { Deadlock, Step, Trace } from '../engine/index.js';
import { type PlaceholderValues, valuesText } from '../placeholders/variables.js';
import type { SessionStatement } from '../transcript/model.js';
import type { FoundCycle } from './cast-search.js';
import { castText, hasCopies } from './casts.js';
import type { Searchable } from './subject.js';
import { replayWitness, scheduleOf, type Witness, witnessText } from './witness.js';

export interface Report {
  finding: Finding;
  witness: Witness;
  /** The witness, replayed. */
  trace: Trace;
}

const RACE =
  'This is a race: the statements have to run at the same moment, so a real server deadlocks only some of the time.';
const LAGGING = 'It needs purge to lag, as it does on a busy server, so that deleted records are still in the index.';

interface Wording {
  code: 'potential-deadlock' | 'load-deadlock' | 'plan-dependent-deadlock';
  /** With the usual remedy for its cause, as no fix will be tried. */
  remedy: boolean;
}

export function reportOf(subject: Searchable, found: FoundCycle, { code, remedy }: Wording): Report {
  const { rules, granularity } = found;
  const schedule = scheduleOf(found);
  const trace = replayWitness(subject, schedule);
  const deadlock = deadlocksOf(trace)[0] as Deadlock;
  const told = explainDeadlock(trace, deadlock);
  const racy = granularity === 'race';
  const lines = [
    `Potential deadlock: ${occasionOf(found)}, ${told.summary}`,
    ...deadlockStory(told),
    `Order: ${orderText(trace, schedule)}.`,
    ...valueLines(found, trace),
    ...(racy ? [RACE] : []),
    ...(rules.purge === 'lagging' && !subject.transcript.purge ? [LAGGING] : []),
    ...(remedy ? [`To avoid it: ${told.remedy}`] : []),
  ];
  const waiting = deadlock.cycle.map(({ execution }) => execution.entry.line);
  const title = `${racy ? 'Race' : 'Deadlock'} at ${linesText(waiting)}: ${CAUSES[told.cause].title}`;
  return {
    finding: finding(code, placeOf(deadlock, code), lines.join('\n'), {
      related: told.related,
      cause: told.cause,
      granularity,
      ...(!racy && { witness: witnessText(subject.transcript, subject.setup, trace) }),
    }),
    witness: { title, granularity, ...schedule },
    trace,
  };
}

function occasionOf({ granularity, cast, crowded }: FoundCycle): string {
  if (crowded) return `if ${castText(cast)} run at the same time`;
  if (hasCopies(cast)) return `if a second copy of this transaction, ${cast[1]?.session}, runs at the same time`;
  return granularity === 'race' ? 'if their statements overlap' : 'in another order';
}

/** The last waiting statement in the file; but an `-- @ignore` on any statement of the cycle is to silence it. */
function placeOf({ cycle }: Deadlock, code: string): SessionStatement {
  const waiting = cycle.map(({ execution }) => execution.entry as SessionStatement);
  const holding = cycle.map(({ blockedBy }) => blockedBy.execution.entry as SessionStatement);
  const ignoring = [...waiting, ...holding].find(({ ignored }) => ignored?.includes(code));
  return ignoring ?? waiting.reduce((a, b) => (b.span.start > a.span.start ? b : a));
}

/** Such as `A runs lines 5 to 6, then B runs lines 9 to 11, then A runs line 7`. */
export function orderText({ steps }: Trace, { programs }: Pick<Witness, 'programs'>): string {
  const written = new Set<object>(programs.flatMap(({ statements }) => statements));
  const spells: Step[][] = [];
  for (const step of steps) {
    const spell = spells.at(-1);
    if (spell?.[0]?.execution.session === step.execution.session) spell.push(step);
    else spells.push([step]);
  }
  const phrases = spells.map((spell, at) => {
    const entries = spell.map(({ execution }) => execution.entry);
    const lines = entries.filter((entry) => written.has(entry)).map(({ line }) => line);
    const [from, to] = [lines[0], lines.at(-1)];
    const runs = from === undefined ? [] : [`runs ${from === to ? `line ${from}` : `lines ${from} to ${to}`}`];
    const deeds = [...runs, ...(lines.length < entries.length ? ['commits'] : [])].join(' and ');
    const previous = spells[at - 1]?.at(-1);
    const link = previous ? (isUnderWay(previous) ? ', and meanwhile ' : ', then ') : '';
    return `${link}${entries[0]?.session} ${deeds}`;
  });
  return phrases.join('');
}

/** Its statement has neither ended nor waited when the next one starts. */
function isUnderWay({ outcome, execution, endEvent }: Step): boolean {
  return outcome.status === 'waiting' && !execution.waits.some(({ lock }) => lock.requestedAt < endEvent);
}

function valueLines({ cast, values: given }: FoundCycle, { steps }: Trace): string[] {
  const ran = groupBy(steps, ({ execution }) => execution.session);
  return cast.flatMap(({ session, statements }, at) => {
    const values = valuesText(statements.slice(0, ran.get(session)?.length ?? 0), given[at] as PlaceholderValues);
    return values ? `Values in ${session}: ${values}.` : [];
  });
}
