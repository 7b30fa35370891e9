import { ER } from '../../base/server-errors.js';
import { dialectNamed, titleOf, VERSION_NAMES } from '../../dialect/index.js';
import type { Execution, Trace } from '../../engine/index.js';
import type { IsolationLevel } from '../../sql/ast/index.js';
import { ISOLATION_OPTION, isolationDirective } from '../../transcript/isolation.js';
import type { PastedResult, Transcript } from '../../transcript/model.js';
import { type Finding, type Fix, finding, related } from '../finding.js';
import { deadlocksOf } from '../subject.js';
import { errorOf, pastedErrorOf } from '../wording/errors.js';
import { list } from '../wording/words.js';
import { differenceFrom, pastedRowCount, readsLocks, simulatedRowCount } from './paste-difference.js';

/** Runs the same transcript on another server or at another level, to see whether that explains a pasted result. */
export type Retry = (server: string, isolation?: IsolationLevel) => Trace;

interface Difference {
  execution: Execution;
  sql: string;
  pasted: PastedResult;
  text: string;
}

interface Explanation {
  text: string;
  fixes?: Fix[];
}

/** The likeliest first. */
const OTHER_LEVELS: IsolationLevel[] = ['READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE', 'READ UNCOMMITTED'];

const ONE_SESSION =
  'That error takes a second session, and this file has one. Write "-- @session NAME" above each session\'s statements, in the order in which they ran.';
const RACE = 'The likely cause is a race: several statements woke at once, and a real server may let another go first.';
const OTHER_VICTIM =
  'The deadlock is the same, with another victim. InnoDB rolls back the transaction that has done least, so rows or earlier statements are probably missing here.';
const MISSING_ROWS = 'The likely cause is missing rows: the real table held some that the set-up lacks.';
const OTHER_ROWS = 'The likely cause is the data: the real table held other rows than the set-up gives it.';

/** Holds the simulation against what the paste shows a real server to have answered. */
export function evidenceFindings(trace: Trace, retry: Retry, transcript: Transcript): Finding[] {
  const differences = differencesIn(trace);
  const [first] = differences;
  if (!first) return [];
  const setting = otherSetting(trace, retry, transcript);
  return differences.map((difference) => {
    const { text, fixes }: Explanation = setting ?? { text: likelyCause(difference, first, trace, transcript) };
    const { execution, pasted } = difference;
    const pointers = [related(pasted, 'The pasted result')];
    return finding('differs-from-paste', execution.entry, `${difference.text}\n${text}`, {
      related: pointers,
      ...(fixes && { fixes }),
    });
  });
}

function differencesIn({ steps }: Trace): Difference[] {
  return steps.flatMap(({ execution }) => {
    const { entry } = execution;
    if (entry.kind !== 'statement' || !entry.pasted) return [];
    const text = differenceFrom(entry.pasted.result, entry.sql, execution);
    return text ? [{ execution, sql: entry.sql, pasted: entry.pasted, text }] : [];
  });
}

/** A run that lost statements to a syntax error or to an endless wait differs in nothing only because it shows less. */
function agrees(retried: Trace, original: Trace): boolean {
  const unanswered = ({ steps, unreached, problems }: Trace): number =>
    problems.length +
    unreached.length +
    steps.filter(({ execution }) => execution.uncertain || execution.outcome.status === 'unsupported').length;
  return differencesIn(retried).length === 0 && unanswered(retried) <= unanswered(original);
}

/** A version or an isolation level under which the whole paste agrees. */
function otherSetting(trace: Trace, retry: Retry, transcript: Transcript): Explanation | undefined {
  const greeted = transcript.pastedServer?.value;
  const current = trace.dialect.name;
  const fits = (name: string): boolean => name !== current && agrees(retry(name), trace);
  const isKin = (name: string): boolean => dialectNamed(name)?.family === trace.dialect.family;
  const servers =
    greeted && dialectNamed(greeted) && fits(greeted)
      ? [greeted]
      : VERSION_NAMES.filter((name) => isKin(name) && fits(name)).reverse();
  const level = transcript.options.has(ISOLATION_OPTION)
    ? undefined
    : OTHER_LEVELS.find((other) => agrees(retry(current, other), trace));
  const fixes = servers.map((server) => serverFix(server, transcript));
  const causes =
    servers.length > 0
      ? [
          `the version: on ${list(servers.map((name, at) => (at === 0 ? titleOf(name) : name)))} the whole paste agrees, and this is ${current}`,
        ]
      : [];
  if (level) {
    causes.push(`the isolation level: the whole paste agrees when sessions start in ${level}`);
    fixes.push(directiveFix(`Start sessions in ${level}`, isolationDirective(level)));
  }
  return causes.length > 0 ? { text: `The likely cause is ${causes.join('. Or it is ')}.`, fixes } : undefined;
}

function serverFix(server: string, transcript: Transcript): Fix {
  const title = `Simulate ${titleOf(server)}`;
  const text = `-- @server ${server}`;
  return transcript.server ? { title, edits: [{ span: transcript.server.span, text }] } : directiveFix(title, text);
}

function directiveFix(title: string, directive: string): Fix {
  return { title, edits: [{ span: { start: 0, end: 0 }, text: `${directive}\n` }] };
}

function likelyCause(difference: Difference, first: Difference, trace: Trace, transcript: Transcript): string {
  if (difference !== first) return `It may follow from the difference on line ${first.execution.entry.line}.`;
  const { execution, sql, pasted } = difference;
  const code = pastedErrorOf(execution);
  const waited = code === ER.LOCK_DEADLOCK || code === ER.LOCK_WAIT_TIMEOUT;
  if (waited && transcript.sessions.length < 2) return ONE_SESSION;

  const ended = trace.steps.findLastIndex((step) => step.execution === execution || step.resumed.includes(execution));
  const steps = trace.steps.slice(0, ended + 1);
  if (steps.some((step) => step.race)) return RACE;
  const isVictim = errorOf(execution) === ER.LOCK_DEADLOCK;
  if ((code === ER.LOCK_DEADLOCK || isVictim) && hasOtherVictim(trace)) return OTHER_VICTIM;
  const aboutLocks = waited || isVictim || readsLocks(sql) || execution.outcome.status === 'waiting';
  if (aboutLocks) return planCause(steps.map((step) => step.execution)) ?? lockCause(waited);
  const isShort = code === ER.DUP_ENTRY || pastedRowCount(pasted.result) > simulatedRowCount(execution.outcome);
  return isShort ? MISSING_ROWS : OTHER_ROWS;
}

/** Both have a deadlock, whoever loses it. */
function hasOtherVictim(trace: Trace): boolean {
  return deadlocksOf(trace).some(({ cycle, victim }) =>
    cycle.some((member) => member !== victim && pastedErrorOf(member.execution) === ER.LOCK_DEADLOCK),
  );
}

function planCause(executions: Execution[]): string | undefined {
  for (const { entry, plans } of executions) {
    const index = plans.find((plan) => plan.onLargeTable)?.onLargeTable?.name;
    if (!index) continue;
    return `The likely cause is the plan: on a larger table, line ${entry.line} would use the index ${index}. To simulate that, write "-- @index ${index}" above it.`;
  }
  return undefined;
}

function lockCause(waited: boolean): string {
  const order = waited ? ' Check too that the statements stand in the order in which they ran.' : '';
  return `The likely cause is missing rows or another plan: locks follow the rows near the key, and the index that is read.${order}`;
}
