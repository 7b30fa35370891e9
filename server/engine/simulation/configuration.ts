import { DEFAULT_VERSION, type ServerVersion, serverVersion, unknownVersionMessage } from '../../dialect/versions.js';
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
  version: ServerVersion;
  globals: Variables;
  problems: Problem[];
}

/** The server that a transcript asks for, by `-- @server` and `-- @set`. */
export function configure({ server, options: settings }: Transcript, options: ServerOptions): Configuration {
  const problems: Problem[] = [];
  const refuse = ({ line, span }: Located, message: string): void => {
    problems.push({ code: 'directive', severity: 'error', line, span, message });
  };
  const asked = server && serverVersion(server.value);
  if (server && !asked) refuse(server, unknownVersionMessage(server.value));
  const version =
    asked ?? serverVersion(options.server ?? DEFAULT_VERSION) ?? (serverVersion(DEFAULT_VERSION) as ServerVersion);

  const globals = initialVariables(version);
  if (options.isolation) globals.set(ISOLATION, isolationValue(options.isolation));
  for (const [name, setting] of settings) {
    const refusal = setOption(globals, name, setting.value, version);
    if (refusal) refuse(setting, refusal);
  }
  return { version, globals, problems };
}

/** Returns the reason, if the option is refused. */
function setOption(globals: Variables, name: string, written: string, version: ServerVersion): string | undefined {
  if (!isKnownVariable(name)) return `LockLens does not model the server option ${name}.`;
  if (!variableExists(name, version)) {
    const advice =
      name === 'innodb_locks_unsafe_for_binlog'
        ? ' It was removed in 8.0: use READ COMMITTED, or add -- @server 5.7.'
        : '';
    return `MySQL ${version.name} has no option ${name}.${advice}`;
  }
  try {
    globals.set(storedName(name, version), storedValue(name, written.replace(/^(['"])(.*)\1$/, '$2')));
    return undefined;
  } catch (error) {
    if (error instanceof SqlError) return `${error.message}.`;
    if (error instanceof Unmodelled) return error.message;
    throw error;
  }
}
