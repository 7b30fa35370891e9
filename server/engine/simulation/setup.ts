import type { Problem, SetupStatement, Transcript } from '../../transcript/model.js';
import { ISOLATION, isolationValue } from '../sessions/variables.js';
import { Database } from '../storage/database.js';
import type { Outcome } from '../trace/trace.js';
import { type Configuration, configure, type ServerOptions } from './configuration.js';
import { Doubt, type DoubtedNames } from './doubt.js';
import { Simulation, type StartingPoint } from './simulation.js';
import { withStatedSizes } from './stated-sizes.js';

export type { ServerOptions };

export interface Setup extends StartingPoint {
  problems: Problem[];
  /** It met something unmodelled, so the tables may not be as a server would have them. */
  uncertain: boolean;
  doubted: DoubtedNames;
}

/** A set-up that has run. It knows its statements by number, so it outlives edits that only move them. */
interface Loaded extends StartingPoint {
  remarks: (Pick<Problem, 'code' | 'severity' | 'message'> & { statement: number })[];
  uncertain: boolean;
  doubted: DoubtedNames;
}

const LOADER = 'set-up';
/** How many set-ups are kept: one for each document that is likely to be edited in turn. */
const CACHED = 8;

export function prepare(transcript: Transcript, options: ServerOptions = {}): Setup {
  const configuration = configure(transcript, options);
  return locate(load(transcript.setup, configuration), transcript, configuration);
}

/** Runs a set-up again only when its statements or its server have changed. */
export class SetupCache {
  private entries: { settings: string; statements: string[]; loaded: Loaded }[] = [];

  prepare(transcript: Transcript, options: ServerOptions = {}): Setup {
    const configuration = configure(transcript, options);
    const settings = [configuration.dialect.name, ...configuration.globals.values()].join();
    const statements = transcript.setup.map(({ sql }) => sql);
    const isSame = (other: string[]): boolean =>
      other.length === statements.length && other.every((sql, at) => sql === statements[at]);
    const cached = this.entries.find((entry) => entry.settings === settings && isSame(entry.statements));
    const entry = cached ?? { settings, statements, loaded: load(transcript.setup, configuration) };
    this.entries = [entry, ...this.entries.filter((other) => other !== entry)].slice(0, CACHED);
    return locate(entry.loaded, transcript, configuration);
  }
}

function load(statements: SetupStatement[], { dialect, globals }: Configuration): Loaded {
  const simulation = new Simulation({ dialect, globals, database: new Database() }, [LOADER], 'prompt', true);
  const session = simulation.session(LOADER);
  const doubt = new Doubt(simulation.instance.database, dialect);
  const remarks: Loaded['remarks'] = [];
  for (const [statement, { sql, line, span }] of statements.entries()) {
    const isolation = session.isolation;
    const execution = simulation.start({ kind: 'statement', session: LOADER, sql, line, span });
    simulation.settle();
    doubt.noteInSetup(execution);
    const { outcome } = execution;
    // Each later statement could run as long, and would meet tables that lack their rows.
    if (outcome.status === 'unsupported' && outcome.limit) {
      remarks.push({ code: 'limit', severity: 'error', message: outcome.message, statement });
      break;
    }
    const forItselfAlone =
      session.isolation !== isolation &&
      isolationValue(session.isolation) !== simulation.instance.globals.get(ISOLATION);
    const remark = forItselfAlone ? ISOLATION_REMARK : remarkOn(execution.outcome);
    if (remark) remarks.push({ ...remark, statement });
  }
  session.end('commit');
  simulation.purge();
  const { database, uncertain } = simulation.instance;
  for (const table of database.tables()) table.analyze();
  database.freeze();
  return { dialect, database, globals: simulation.instance.globals, remarks, uncertain, doubted: doubt.doubted };
}

const ISOLATION_REMARK = {
  code: 'directive',
  severity: 'warning',
  message:
    'This isolation level holds only for the set-up, not for the sessions. Repeat it in each session, or use SET GLOBAL here.',
} as const;

function remarkOn(outcome: Outcome): Omit<Loaded['remarks'][number], 'statement'> | undefined {
  if (outcome.status === 'error')
    return { code: 'setup-error', severity: 'error', message: `Error ${outcome.code}: ${outcome.message}` };
  if (outcome.status === 'unsupported') return { code: 'unsupported', severity: 'warning', message: outcome.message };
  return undefined;
}

function locate({ remarks, ...loaded }: Loaded, transcript: Transcript, configuration: Configuration): Setup {
  const problems = remarks.map(({ statement, code, severity, message }): Problem => {
    const { line, span, included } = transcript.setup[statement] as SetupStatement;
    return {
      code,
      severity,
      line,
      span,
      message: included ? `${included.file}, line ${included.line}: ${message}` : message,
    };
  });
  const sized = withStatedSizes(loaded.database, transcript);
  return { ...loaded, database: sized.database, problems: [...configuration.problems, ...problems, ...sized.problems] };
}
