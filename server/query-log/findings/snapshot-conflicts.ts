/** Error 1020 between a log's transactions, with the values that they were logged with. */
import type { Finding } from '../../advice/finding.js';
import type { Execution } from '../../engine/index.js';
import { snapshotConflicts } from '../../explore/index.js';
import { simulateAsWritten } from '../../placeholders/as-written.js';
import { readTranscript, type SessionStatement, type Transcript, writeTranscript } from '../../transcript/index.js';
import type { Application, KindModel } from '../application.js';
import { runAlone } from '../pairs/rehearsal.js';
import { hashOf } from './finding.js';

export interface LoggedConflict extends Finding {
  /** It outlives values and line numbers. */
  fingerprint: string;
  /** The two transactions whole. The fixes' edits apply to it. */
  transcript: string;
}

const MOST_PAIRS = 500;

/** One for each kind that can fail. `cutShort` says that there were more pairs than are tried. */
export function loggedConflicts(application: Application): { conflicts: LoggedConflict[]; cutShort: boolean } {
  const { setup } = application.evidence.schema;
  if (setup.globals.get('innodb_snapshot_isolation') !== 'ON') return { conflicts: [], cutShort: false };
  const runs = application.kinds.flatMap((model) => ranAlone(model, application) ?? []);
  const conflicts: LoggedConflict[] = [];
  let pairs = 0;
  for (const own of runs.filter(({ locksAfterView }) => locksAfterView.size > 0)) {
    // Two runs of one kind are the likeliest to meet.
    for (const other of [own, ...runs.filter((each) => each !== own)]) {
      if (![...other.written].some((table) => own.locksAfterView.has(table))) continue;
      if (++pairs > MOST_PAIRS) return { conflicts, cutShort: true };
      const conflict = conflictOf(own, other, application);
      if (!conflict) continue;
      conflicts.push(conflict);
      break;
    }
  }
  return { conflicts, cutShort: false };
}

interface Run {
  model: KindModel;
  statements: SessionStatement[];
  /** The tables that it changes, and those whose rows it locks once it has a read view. */
  written: Set<string>;
  locksAfterView: Set<string>;
}

function ranAlone(model: KindModel, { evidence }: Application): Run | undefined {
  const rehearsal = model.logged[0] ?? model.variants[0]?.rehearsal;
  if (!rehearsal) return undefined;
  const run = runAlone(rehearsal.request, evidence.schema.setup);
  run.finish();
  const executions = run.started[0] as Execution[];
  const opener = executions.findIndex(
    (each) => each.transaction?.viewOpenedBy === each && !each.transaction.autocommit,
  );
  const tablesOf = (some: Execution[]): Set<string> =>
    new Set(some.flatMap(({ locks }) => locks.flatMap((lock) => ('address' in lock ? lock.address.table.name : []))));
  return {
    model,
    statements: executions.map(({ entry }) => entry as SessionStatement),
    written: tablesOf(executions.filter(({ statement }) => statement?.kind !== 'select')),
    locksAfterView: tablesOf(opener < 0 ? [] : executions.slice(opener + 1)),
  };
}

function conflictOf(own: Run, other: Run, { evidence: { schema } }: Application): LoggedConflict | undefined {
  const script = [...own.statements, ...other.statements.map((each) => ({ ...each, session: 'B' }))];
  const logged = { ...schema.transcript, sessions: ['A', 'B'], script };
  const isOwn = ({ line }: Finding): boolean => own.statements.some((each) => each.line === line);
  const search = (text: string, transcript: Transcript): Finding | undefined =>
    snapshotConflicts({
      text,
      transcript,
      setup: schema.setup,
      trace: simulateAsWritten(transcript, schema.setup),
    }).find(isOwn);
  // Fixes are edits, so the text is written out, but only for a pair that needs them.
  if (!search('', { ...logged, inCode: true })) return undefined;
  const text = writeTranscript(logged);
  const transcript = readTranscript(text);
  for (const [at, entry] of transcript.script.entries()) entry.line = script[at]?.line ?? entry.line;
  const found = search(text, transcript);
  const { kind } = own.model;
  const who =
    own === other
      ? `A and B are two runs of "${kind.name}".`
      : `A is "${kind.name}", and B is "${other.model.kind.name}".`;
  return (
    found && {
      ...found,
      message: `${found.message} ${who}`,
      fingerprint: hashOf(`${found.code} ${kind.signature}`),
      transcript: text,
    }
  );
}
