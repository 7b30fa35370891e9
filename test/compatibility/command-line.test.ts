import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fieldsOf, filesIn, JSON_RUNS, json, lacking, locklens, stored } from './helper.js';
import released from './released/interface.json';

const RANGE = stored('differs-on-5.7.sql');
const LOG = ['--schema', 'logs/schema.sql', 'logs/deadlock.txt'];
const folder = mkdtempSync(join(tmpdir(), 'locklens-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe('JSON', () => {
  const printed = {};
  beforeAll(() => {
    for (const [command, run] of Object.entries(JSON_RUNS)) printed[command] = run();
  });
  const findingsIn = (file) => printed.check.find((result) => result.file === file).findings;

  test.each(Object.keys(JSON_RUNS))('%s has every field, with its type', (command) => {
    expect(lacking(released.fields[command], fieldsOf(printed[command]))).toEqual([]);
  });

  test.each(filesIn('findings'))('%s gets the code that it is named for', (file) => {
    const code = basename(file, '.sql');
    expect(findingsIn(file)).toContainEqual(expect.objectContaining({ code, severity: released.codes[code] }));
  });

  test.each(filesIn('causes'))('%s gets the cause that it is named for', (file) => {
    expect(findingsIn(file)).toContainEqual(expect.objectContaining({ cause: basename(file, '.sql') }));
  });
});

test.each(Object.entries(released.flags))('%s lists its flags', (command, flags) => {
  const { status, stdout } = locklens([command, '--help']);
  expect([status, lacking(flags, stdout.split(/[\s,]+/))]).toEqual([0, []]);
});

test('help and the version', () => {
  for (const flag of ['--version', '-V']) expect(locklens([flag]).stdout).toMatch(/^\d+\.\d+\.\d+/);
  for (const args of [['-h'], ['--help'], ['help'], ['help', 'run']]) expect(locklens(args).stdout).toMatch(/^Usage/);
});

test('exit statuses', () => {
  const runs = [
    ['run', 'findings/deadlock.sql'],
    ['check', 'findings/blocked.sql'],
    ['check', 'findings/deadlock.sql'],
    ['check', 'missing.sql'],
    ['run', '--no-such-flag', 'findings/blocked.sql'],
  ];
  expect(runs.map((args) => locklens(args).status)).toEqual([0, 0, 1, 2, 2]);
});

describe('run', () => {
  const lastStatus = (args, input = RANGE) => json(['run', ...args, '-'], { input })[0].steps[2].outcome.status;

  test.each(Object.entries({ 5.6: 'waiting', 5.7: 'waiting', '8.0': 'ok', '8.0.32': 'ok', 8.4: 'ok', 9.7: 'ok' }))(
    '--server %s',
    (server, status) => expect(lastStatus(['--server', server])).toBe(status),
  );

  test('--isolation', () => {
    const input = RANGE.replace(/DELETE.*/, 'INSERT INTO t VALUES (5);');
    const levels = ['read-uncommitted', 'READ COMMITTED', 'repeatable_read', 'serializable'];
    expect(levels.map((level) => lastStatus(['--isolation', level], input))).toEqual([
      'ok',
      'ok',
      'waiting',
      'waiting',
    ]);
  });

  test('--encoding', () => {
    const input = Buffer.from([...Buffer.from("-- @session A\nSELECT '"), 0xe4, ...Buffer.from("';")]);
    expect(json(['run', '--encoding', 'windows-1251', '-'], { input })[0].steps[0].outcome.rows).toEqual([['д']]);
  });

  test('--verbose, -v, and colours', () => {
    const text = (args, env) => locklens(['run', ...args, '-'], { input: RANGE, env }).stdout;
    expect(text(['--verbose']).length).toBeGreaterThan(text([]).length);
    expect(text(['-v'])).toBe(text(['--verbose']));
    expect(text([], { FORCE_COLOR: '1' })).toContain('\x1b[');
  });
});

describe('check', () => {
  const codes = (args) => json(['check', ...args]).flatMap(({ findings }) => findings.map(({ code }) => code));

  test('--ignore takes every code, and a folder stands for its files', () => {
    const all = Object.keys(released.codes);
    expect(codes(['--budget', '0', 'causes'])).toContain('deadlock');
    const results = json(['check', '--budget', '0', '--ignore', all.join(), 'causes']);
    expect(results).toHaveLength(filesIn('causes').length);
    expect(results.flatMap(({ findings }) => findings).filter(({ code }) => all.includes(code))).toEqual([]);
  });

  test('--budget', () => {
    expect(codes(['--budget', '100000', 'findings/potential-deadlock.sql'])).toContain('potential-deadlock');
    expect(codes(['--budget', '0', 'findings/potential-deadlock.sql'])).not.toContain('potential-deadlock');
  });

  test('--format', () => {
    const as = (format) => locklens(['check', '--format', format, 'findings/deadlock.sql']).stdout;
    expect(as('text')).toMatch(/deadlock/i);
    expect(as('github')).toMatch(/^::error file=findings\/deadlock.sql,line=\d+,endLine=\d+,title=deadlock::/m);
    const sarif = JSON.parse(as('sarif'));
    const rules = sarif.runs[0].tool.driver.rules.map(({ id }) => id);
    expect(lacking(released.fields.sarif, fieldsOf(sarif))).toEqual([]);
    expect(lacking(Object.keys(released.codes), rules)).toEqual([]);
  });
});

test('explain: --shape, --server, --encoding, --output and -o', () => {
  for (const flag of ['--output', '-o']) {
    const file = join(folder, `${flag}.sql`);
    expect(
      locklens(['explain', '--shape', '1', '--server', '8.0', '--encoding', 'utf-8', flag, file, ...LOG]).status,
    ).toBe(0);
    expect(readFileSync(file, 'utf8')).toContain('-- @server 8.0');
  }
});

test('report: --format, --output and -o', () => {
  const input = stored('findings/blocked.sql');
  const shared = ['--server', '5.7', '--isolation', 'serializable', '--encoding', 'utf-8'];
  expect(locklens(['report', '--format', 'markdown', ...shared, '-'], { input }).stdout).toMatch(/^# /);
  expect(locklens(['report', '--format', 'html', '-'], { input }).stdout).toMatch(/^<!doctype html>/i);
  locklens(['report', '--output', join(folder, 'a.html'), '-'], { input });
  expect(readFileSync(join(folder, 'a.html'), 'utf8')).toMatch(/^<!doctype html>/i);
  locklens(['report', '-o', folder, 'findings/blocked.sql']);
  expect(readFileSync(join(folder, 'blocked.timeline.md'), 'utf8')).toMatch(/^# /);
});

test('convert: --server, --isolation and --encoding', () => {
  const args = ['--server', '5.7', '--isolation', 'read-committed', '--encoding', 'gbk', 'forms/gbk.sql'];
  expect(locklens(['convert', ...args]).stdout).toMatch(/^(?=.*-- @server 5\.7)(?=.*READ-COMMITTED)(?=.*-- @session)/s);
});

test('verify takes its flags, and the parameters of its URL', () => {
  const flags = ['--server', '5.7', '--isolation', 'serializable', '--encoding', 'utf-8', '-'];
  for (const query of ['ssl-mode=DISABLED', 'ssl-mode=REQUIRED', 'ssl-mode=VERIFY_IDENTITY', 'ssl-ca=a', 'socket=a']) {
    const args = ['verify', '--url', `mysql://me:word@127.0.0.1:1/unused?${query}`, ...flags];
    // The guard speaks only once all else has been accepted, and before any connection.
    expect(json(args, { input: 'SET GLOBAL autocommit = 0;' })[0].error).toContain('SET GLOBAL');
  }
});
