// These tests use only what a user of the package has: dist/ and package.json. Nothing in released/ may be edited.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const RELEASED = fileURLToPath(new URL('released', import.meta.url));
export const BIN = join(ROOT, 'dist/locklens.js');

export const stored = (name) => readFileSync(join(RELEASED, name), 'utf8');
export const filesIn = (folder) => readdirSync(join(RELEASED, folder)).map((name) => `${folder}/${name}`);

export function locklens(args, { input = '', env = {} } = {}) {
  const { FORCE_COLOR, NO_COLOR, ...inherited } = process.env;
  const options = { input, cwd: RELEASED, env: { ...inherited, ...env }, encoding: 'utf8', maxBuffer: 2 ** 28 };
  return spawnSync(process.execPath, [BIN, ...args], options);
}

export function json([command, ...args], options = {}) {
  const lines = locklens([command, '--json', ...args], options).stdout.split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

/** Each field in a value, with its type, as in `steps[].line: number`. */
export function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return [...new Set(value.flatMap((each) => fieldsOf(each, path && `${path}[]`)))].sort();
  if (value === null) return [];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([name, each]) => fieldsOf(each, path ? `${path}.${name}` : name));
}

export const lacking = (wanted, present) => wanted.filter((each) => !present.includes(each));

/** Who ran which line. Outcomes are the recordings' business, since a corrected result is no break. */
export const stepsRead = ({ steps }) =>
  steps
    .toSorted((a, b) => a.line - b.line)
    .map(({ line, session }) => `${line} ${session}`)
    .join(', ');

const transcripts = () => [...['examples', 'findings', 'causes'].flatMap(filesIn), 'directives.sql', 'missing.sql'];

/** Runs that, between them, print every field. */
export const JSON_RUNS = {
  run: () => json(['run', ...transcripts()]),
  check: () => json(['check', ...transcripts()]),
  explain: () => [
    ...json(['explain', '--schema', 'logs/schema.sql', 'logs/deadlock.txt', 'missing.log']),
    ...json(['explain', '--schema', 'logs/error-log-schema.sql', 'logs/error-log.txt']),
    ...json(['explain', '--schema', 'logs/two-stories.sql', 'logs/two-stories.txt']),
    ...json(['explain', '--schema', 'logs/race.sql', 'logs/race.txt']),
    ...json(['explain', '--schema', 'tables.sql', 'logs/deadlock.txt']),
    ...json(['explain', '--schema', 'logs/schema.sql', '-'], {
      input: stored('logs/deadlock.txt').split('*** (2)')[0],
    }),
  ],
  convert: () => json(['convert', 'forms/clean.sql', 'findings/directive.sql', 'missing.sql']),
  report: () => json(['report', 'forms/clean.sql', 'missing.sql']),
  // It is refused before any connection. test/e2e holds the fields that need a server.
  verify: () => json(['verify', '--url', 'mysql://nobody@127.0.0.1:1', '-'], { input: 'SET GLOBAL autocommit = 0;' }),
};
