import { findingJson, problemsJson, stepsJson } from './advice/json.js';
import { check } from './analysis/check.js';
import { Analyzer } from './analysis/index.js';
import { dialectNamed, unknownVersionMessage } from './dialect/index.js';
import { COPIES_RANGE, isCopies } from './explore/index.js';
import type { Options, Result } from './protocol/api-types.js';
import type { IncludeResolver } from './transcript/index.js';
import { ISOLATION_LEVELS } from './transcript/isolation.js';

export type * from './protocol/api-types.js';

/**
 * Runs a transcript and searches its other orders. The result is plain JSON, as `locklens run --json` and
 * `locklens check --json` print it. Faults in the text come back as problems and findings; only bad options throw.
 */
export function analyze(text: string, options: Options = {}): Result {
  checkArguments(text, options);
  const { server, isolation, ignore, budget, copies, includes = {} } = options;
  const schemas = Object.entries(options.schemas ?? {}).map(([name, text]) => ({ name, text }));
  const include = resolverOf(includes);
  const analysis = new Analyzer().analyze(text, {
    migrations: 'detect',
    server,
    isolation,
    ignore,
    include,
    schemas,
    asked: true,
  });
  const { findings, exhaustive } = check(analysis, { budget, copies, ignore, include, againstItself: true });
  return {
    // This drops the fields that are undefined, as printing does.
    steps: JSON.parse(JSON.stringify([...stepsJson(analysis.trace)])),
    problems: problemsJson(analysis),
    findings: findings.map((finding) => findingJson(finding, text)),
    exhaustive,
  };
}

function checkArguments(text: unknown, { server, isolation, budget, copies }: Options): void {
  if (typeof text !== 'string') throw new TypeError('analyze takes the text of a transcript, as a string.');
  if (server !== undefined && !dialectNamed(server)) throw new RangeError(unknownVersionMessage(server));
  if (isolation !== undefined && !ISOLATION_LEVELS.includes(isolation)) {
    throw new RangeError(`Unknown isolation level "${isolation}". Use ${ISOLATION_LEVELS.join(', ')}.`);
  }
  if (copies !== undefined && !isCopies(copies)) throw new RangeError(`copies must be ${COPIES_RANGE}.`);
  if (budget !== undefined && !(budget >= 0)) throw new RangeError('The budget must be a number from 0 up.');
}

function resolverOf(includes: Record<string, string>): IncludeResolver {
  return (file) => {
    const text = Object.hasOwn(includes, file) ? includes[file] : undefined;
    return text === undefined ? { error: 'it is not in the includes option.' } : { file, text };
  };
}
