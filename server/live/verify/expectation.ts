import { applyEdits } from '../../advice/finding.js';
import { type Dialect, dialectNamed, titleOf, VERSION_NAMES } from '../../dialect/index.js';
import {
  isolationValue,
  prepare,
  type ServerOptions,
  type Setup,
  simulate,
  storedValue,
  type Trace,
  variableExists,
} from '../../engine/index.js';
import { planHints } from '../../explore/index.js';
import { simulateAsWritten } from '../../placeholders/as-written.js';
import type { ScriptEntry, Setting, Transcript } from '../../transcript/model.js';
import { releaseOf, type ServerFacts } from '../server.js';
import { ISOLATION, ISOLATION_NAMES, plainMode, SERVER_OPTIONS, SESSION_OPTIONS, unquoted } from './settings.js';

/** What to send to one server, and what LockLens says that server will do with it. */
export interface Expectation {
  /** With its placeholders bound, its `-- @index` as hints, and the server's settings as its options. */
  transcript: Transcript;
  trace: Trace;
  /** Where this departs from what the transcript asks for. */
  notes: string[];
}

const NOWHERE = { line: 1, span: { start: 0, end: 0 } };

/** @param options `server` simulates another version than the server's own. */
export function expectationFor(written: Transcript, facts: ServerFacts, options: ServerOptions = {}): Expectation {
  const notes: string[] = [];
  const dialect = versionFor(facts, options.server);
  if (options.server)
    notes.push(`The simulation is of ${titleOf(dialect.name)}, as asked, and not of the server's own version.`);
  const asked = written.server && dialectNamed(written.server.value);
  if (written.server && seriesOf(asked?.number ?? 0) !== seriesOf(dialect.number))
    notes.push(
      `Line ${written.server.line} asks for ${titleOf(written.server.value)}, but ${dialect.name} is simulated.`,
    );
  if (written.sizes?.length)
    notes.push('The server has only the rows given, so the sizes of the tables were not used.');
  const configured = {
    ...written,
    server: undefined,
    sizes: undefined,
    options: optionsFor(written, facts, dialect, options, notes),
  };
  const setup = prepare(configured, { server: dialect.name });
  const asWritten = simulateAsWritten(configured, setup);
  for (const { line, message, span } of asWritten.problems)
    notes.push(span === NOWHERE.span ? `Of the server's settings: ${message}` : `Line ${line}: ${message}`);
  const script = boundScript(configured, asWritten).map((entry) => withHint(entry, setup, facts, notes));
  const transcript = { ...configured, script };
  const isHinted = written.script.some((entry) => entry.kind === 'statement' && entry.forcedIndex);
  return { transcript, trace: isHinted ? simulate(transcript, setup) : asWritten, notes };
}

/** Whether purge removes a record after the step on a line, so that a replay must wait for it. */
export function purgesIn({ steps, events }: Trace): (line: number) => boolean {
  const purging = steps.filter(({ firstEvent, endEvent }) =>
    events.slice(firstEvent, endEvent).some(({ type, actor }) => type === 'removed' && !actor),
  );
  const lines = new Set(purging.map(({ execution }) => execution.entry.line));
  return (line) => lines.has(line);
}

const seriesOf = (number: number): number => Math.trunc(number / 100);

function versionFor({ version }: ServerFacts, chosen: string | undefined): Dialect {
  const known = dialectNamed(chosen ?? releaseOf(version));
  if (known) return known;
  throw new Error(
    `LockLens does not know ${titleOf(version)}. On the command line, --server compares it with ${VERSION_NAMES.join(', ')}.`,
  );
}

/** The server's settings, but for those that the transcript chooses and a session can have. */
function optionsFor(
  written: Transcript,
  facts: ServerFacts,
  dialect: Dialect,
  { isolation }: ServerOptions,
  notes: string[],
): Transcript['options'] {
  const options: Transcript['options'] = new Map();
  const isolationName = variableExists(ISOLATION, dialect) ? ISOLATION : 'tx_isolation';
  const set = (name: string, setting: Setting<string>): void => {
    const own = ISOLATION_NAMES.includes(name) ? isolationName : name;
    if (variableExists(own, dialect)) options.set(own, setting);
  };
  for (const name of [...SERVER_OPTIONS, ...SESSION_OPTIONS]) {
    const value = name === 'sql_mode' ? plainMode(facts) : facts.variables.get(name);
    if (value !== undefined) set(name, { ...NOWHERE, value });
  }
  if (plainMode(facts) !== facts.variables.get('sql_mode'))
    notes.push(
      `The sessions ran with sql_mode '${plainMode(facts)}': the server's other modes change how SQL is read.`,
    );
  if (isolation) set(ISOLATION, { ...NOWHERE, value: isolationValue(isolation) });
  for (const [name, chosen] of written.options) {
    const actual = facts.variables.get(name);
    if (SESSION_OPTIONS.includes(name)) set(name, chosen);
    else if (actual === undefined) notes.push(`Line ${chosen.line} sets ${name}, which this server does not have.`);
    else if (!isSameValue(name, chosen.value, actual))
      notes.push(`Line ${chosen.line} sets ${name}, but the server's own value was used: ${actual}.`);
  }
  return options;
}

function isSameValue(name: string, written: string, actual: string): boolean {
  try {
    return storedValue(name, unquoted(written)) === actual;
  } catch {
    return unquoted(written).toUpperCase() === actual;
  }
}

/** The script with the values that the trace gave its placeholders. */
function boundScript({ script }: Transcript, { steps, unreached }: Trace): ScriptEntry[] {
  const keyOf = ({ kind, session, span }: ScriptEntry): string => `${kind} ${span.start} ${session}`;
  const written = new Set(script);
  const run = [...steps.map(({ execution }) => execution.entry), ...unreached];
  const bound = new Map(run.filter((entry) => !written.has(entry)).map((entry) => [keyOf(entry), entry]));
  return script.map((entry) => bound.get(keyOf(entry)) ?? entry);
}

function withHint(
  entry: ScriptEntry,
  { database, dialect }: Setup,
  { version }: ServerFacts,
  notes: string[],
): ScriptEntry {
  if (entry.kind !== 'statement' || entry.forcedIndex === undefined) return entry;
  const edits = planHints(entry.sql, entry.forcedIndex, database, dialectNamed(releaseOf(version)) ?? dialect);
  const sql = edits && applyEdits(entry.sql, edits);
  notes.push(
    sql
      ? `Line ${entry.line} has an @index, so it was sent and simulated as: ${sql}`
      : `Line ${entry.line} has an @index that cannot be put to this server as a hint, so it was left out.`,
  );
  return { ...entry, sql: sql ?? entry.sql, forcedIndex: undefined };
}
