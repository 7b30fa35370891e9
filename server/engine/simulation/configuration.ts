import { DEFAULT_VERSION, type Dialect, dialectNamed, titleOf, unknownVersionMessage } from '../../dialect/index.js';
import type { IsolationLevel } from '../../sql/ast/index.js';
import type { Located, Problem, Transcript } from '../../transcript/model.js';
import { SqlError, Unmodelled } from '../errors.js';
import {
  ISOLATION,
  initialVariables,
  isKnownVariable,
  isolationValue,
  storedName,
  storedValue,
  type Variables,
  variableExists,
} from '../sessions/variables.js';

/** Defaults. A transcript's own directives win over them. */
export interface ServerOptions {
  server?: string;
  isolation?: IsolationLevel;
}

export interface Configuration {
  dialect: Dialect;
  globals: Variables;
  problems: Problem[];
}

/** The server that a transcript asks for, by `-- @server` and `-- @set`. */
export function configure({ server, options: settings }: Transcript, options: ServerOptions): Configuration {
  const problems: Problem[] = [];
  const refuse = ({ line, span }: Located, message: string): void => {
    problems.push({ code: 'directive', severity: 'error', line, span, message });
  };
  const asked = server && dialectNamed(server.value);
  if (server && !asked) refuse(server, unknownVersionMessage(server.value));
  const dialect =
    asked ?? dialectNamed(options.server ?? DEFAULT_VERSION) ?? (dialectNamed(DEFAULT_VERSION) as Dialect);

  const globals = initialVariables(dialect);
  if (options.isolation) globals.set(ISOLATION, isolationValue(options.isolation));
  for (const [name, setting] of settings) {
    const refusal = setOption(globals, name, setting.value, dialect);
    if (refusal) refuse(setting, refusal);
  }
  return { dialect, globals, problems };
}

/** Returns the reason, if the option is refused. */
function setOption(globals: Variables, name: string, written: string, dialect: Dialect): string | undefined {
  if (!isKnownVariable(name)) return `LockLens does not model the server option ${name}.`;
  if (!variableExists(name, dialect)) {
    const advice =
      name === 'innodb_locks_unsafe_for_binlog'
        ? ' It was removed in 8.0: use READ COMMITTED, or add -- @server 5.7.'
        : '';
    return `${titleOf(dialect.name)} has no option ${name}.${advice}`;
  }
  try {
    globals.set(storedName(name, dialect), storedValue(name, written.replace(/^(['"])(.*)\1$/, '$2')));
    return undefined;
  } catch (error) {
    if (error instanceof SqlError) return `${error.message}.`;
    if (error instanceof Unmodelled) return error.message;
    throw error;
  }
}
