/** Which version a text runs on, and what the others would do with it. */
import { type Finding, finding } from '../advice/finding.js';
import { deadlocksOf, executionsOf } from '../advice/subject.js';
import { list } from '../advice/wording/words.js';
import { DEFAULT_VERSION, dialectNamed, VERSION_NAMES } from '../dialect/index.js';
import { type Deadlock, ISOLATION, isolationOf, prepare, type Trace } from '../engine/index.js';
import type { Searchable } from '../explore/index.js';
import { simulateAsWritten } from '../placeholders/as-written.js';
import type { Transcript } from '../transcript/index.js';
import { lineBreakOf } from '../transcript/positions.js';

/** The last before a holder of S could pass a waiter, which many deadlocks turn on. */
const EARLY_8_0 = '8.0.28';
/** Each version runs the set-up again. */
const MOST_ROWS = 2000;
const MOST_STEPS = 200;

/** The version to simulate, with a note in the transcript when it is the paste's. */
export function withPastedServer(read: Transcript, asked: string | undefined): { read: Transcript; server?: string } {
  const { pastedServer: pasted, server } = read;
  if (!pasted || server || asked !== undefined) return { read, server: asked };
  const isKnown = dialectNamed(pasted.value) !== undefined;
  const message = isKnown
    ? `This is simulated on version ${pasted.value}, as ${pasted.clue}. For another, write "-- @server VERSION".`
    : `LockLens does not model version ${pasted.value}, so this is simulated on MySQL ${DEFAULT_VERSION}, whose locks may differ.`;
  // Prose is never underlined.
  const isInProse = read.prose?.some(({ line }) => line === pasted.line);
  const { line, span } = (isInProse ? (read.setup[0] ?? read.script[0]) : undefined) ?? pasted;
  const where = isInProse ? message.replace('the text says', `line ${pasted.line} says`) : message;
  const note = { line, span, code: 'assumed', severity: isKnown ? 'info' : 'warning', message: where } as const;
  return { read: { ...read, problems: [note, ...read.problems] }, server: isKnown ? pasted.value : undefined };
}

/** The short names on which the order written deadlocks. None for a file too large to run on them all. */
export function deadlockingVersions(subject: Searchable): string[] {
  return isCheap(subject) ? VERSION_NAMES.filter((server) => deadlockOn(server, subject)) : [];
}

function isCheap({ transcript, setup, trace }: Searchable): boolean {
  return transcript.sessions.length > 1 && setup.database.rowsInserted <= MOST_ROWS && trace.steps.length <= MOST_STEPS;
}

function deadlockOn(server: string, { transcript, setup, trace }: Searchable): Deadlock | undefined {
  const isolation = isolationOf(setup.globals.get(ISOLATION) as string);
  const other = simulateAsWritten(transcript, prepare({ ...transcript, server: undefined }, { server, isolation }));
  return faultsIn(other) <= faultsIn(trace) ? deadlocksOf(other)[0] : undefined;
}

/** For a story that does not deadlock as written here, and does elsewhere. */
export function otherVersions(subject: Searchable): Finding[] {
  const { text, transcript, trace } = subject;
  if (!isCheap(subject) || deadlocksOf(trace).length > 0) return [];
  const others = [...VERSION_NAMES, EARLY_8_0].filter((name) => {
    const { family, number } = dialectNamed(name) ?? {};
    return family === trace.dialect.family && number !== trace.dialect.number;
  });
  const deadlocking = others.flatMap((server) => {
    const deadlock = deadlockOn(server, subject);
    return deadlock ? { server, at: deadlock.victim.execution.entry } : [];
  });
  deadlocking.sort((a, b) => (dialectNamed(a.server)?.number ?? 0) - (dialectNamed(b.server)?.number ?? 0));
  const newest = deadlocking.at(-1);
  if (!newest) return [];
  const names = list(deadlocking.map(({ server }) => server));
  const message = `On ${trace.dialect.name} this order does not deadlock, but on ${names} it does, and this statement is rolled back.`;
  const directive = `-- @server ${newest.server}`;
  const edit = transcript.server
    ? { span: transcript.server.span, text: directive }
    : { span: { start: 0, end: 0 }, text: directive + lineBreakOf(text) };
  const fixes = transcript.inCode ? [] : [{ title: `Simulate version ${newest.server}`, edits: [edit] }];
  return [finding('other-version', newest.at, message, { fixes })];
}

/** A version that refuses a statement runs another story. */
function faultsIn(trace: Trace): number {
  const isFault = ({ statement, outcome }: ReturnType<typeof executionsOf>[number]): boolean =>
    outcome.status === 'unsupported' ||
    statement?.kind === 'invalid' ||
    (statement?.kind === 'set' && outcome.status === 'error');
  return trace.problems.length + executionsOf(trace).filter(isFault).length;
}
