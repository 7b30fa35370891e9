import { type ParseArgsConfig, parseArgs } from 'node:util';
import { dialectNamed, unknownVersionMessage } from '../dialect/index.js';
import type { IsolationLevel } from '../sql/ast/index.js';
import { ISOLATION_LEVELS, isolationLevelNamed } from '../transcript/isolation.js';

/** The command line itself is wrong. */
export class UsageError extends Error {}

type FlagSpecs = NonNullable<ParseArgsConfig['options']>;

export interface Options {
  files: string[];
  json: boolean;
  server: string | undefined;
  isolation: IsolationLevel | undefined;
  encoding: string | undefined;
  /** The command's own. */
  flags: Record<string, string | boolean | (string | boolean)[] | undefined>;
}

const SHARED_FLAGS: FlagSpecs = {
  json: { type: 'boolean' },
  server: { type: 'string' },
  isolation: { type: 'string' },
  encoding: { type: 'string' },
};

export const SHARED_HELP = `  --server VERSION   5.6, 5.7, 8.0, 8.4 (the default), 9.7, mariadb-10.11, mariadb-11.8,
                     or a full version such as 8.0.32; a file's "-- @server" wins
  --isolation LEVEL  The level at which sessions start, such as read-committed
  --encoding NAME    The files' encoding, such as latin1, when it is not UTF-8
  --json             Print one line of JSON for each file`;

export const AGAINST_HELP = '  --against VERSION  Report only what changes on going from --server to this version';

export function againstOf({ flags: { against } }: Options): string | undefined {
  if (against !== undefined && !dialectNamed(String(against)))
    throw new UsageError(unknownVersionMessage(String(against)));
  return against === undefined ? undefined : String(against);
}

/** Reads the flags that every command has, and its own. Throws UsageError. */
export function parseOptions(args: string[], ownFlags: FlagSpecs = {}): Options {
  const { values, positionals } = parseFlags(args, { ...SHARED_FLAGS, ...ownFlags });
  const [server, isolation, encoding] = [values.server, values.isolation, values.encoding].map((value) =>
    typeof value === 'string' ? value : undefined,
  );
  if (server !== undefined && !dialectNamed(server)) throw new UsageError(unknownVersionMessage(server));
  if (positionals.length === 0) throw new UsageError('Name a file, or - for standard input.');
  return {
    files: positionals,
    json: values.json === true,
    server,
    isolation: levelNamed(isolation),
    encoding,
    flags: values,
  };
}

/** For a command that reads no files. Throws UsageError. */
export function parseFlags(args: string[], specs: FlagSpecs): { values: Options['flags']; positionals: string[] } {
  // Strict mode has the same checks, but its messages speak of Node's API.
  const { values, positionals, tokens } = parseArgs({ args, options: specs, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind === 'option') checkFlag(token, specs);
  }
  return { values, positionals };
}

function checkFlag(
  { name, rawName, value }: { name: string; rawName: string; value?: string },
  specs: FlagSpecs,
): void {
  const spec = Object.hasOwn(specs, name) ? specs[name] : undefined;
  if (!spec) throw new UsageError(`Unknown option ${rawName}.`);
  if (spec.type === 'boolean' && value !== undefined) throw new UsageError(`${rawName} takes no value.`);
  if (spec.type === 'string' && (!value || value.startsWith('--'))) throw new UsageError(`${rawName} needs a value.`);
}

function levelNamed(name: string | undefined): IsolationLevel | undefined {
  if (name === undefined) return undefined;
  const level = isolationLevelNamed(name);
  if (level) return level;
  const known = ISOLATION_LEVELS.map((candidate) => candidate.toLowerCase().replace(' ', '-'));
  throw new UsageError(`Unknown isolation level "${name}". Use ${known.join(', ')}.`);
}
