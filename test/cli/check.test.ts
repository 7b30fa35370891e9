import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith, locklens, ROOT } from './helper.js';

const DEADLOCK = 'examples/check-then-insert.sql';
const POTENTIAL = 'examples/potential-opposite-order.sql';
const CLEAN = 'examples/nulls-are-not-duplicates.sql';
const text = (file) => readFileSync(`${ROOT}/${file}`, 'utf8');

test.each([
  [DEADLOCK, 1, 'deadlocks in the order written'],
  [POTENTIAL, 1, 'can deadlock in another order'],
  [CLEAN, 0, 'no deadlock in any order, on these rows'],
])('%s: status %i, %s', (file, status, verdict) => {
  expect(locklens(['check', file])).toMatchObject({ status, stdout: expect.stringContaining(`${file}: ${verdict}`) });
});

test('a search that is cut short never says that no order deadlocks', () => {
  expect(locklens(['check', '--budget', '3', CLEAN]).stdout).not.toContain('no deadlock in any order');
  expect(locklens(['check', '--json', '--budget', '3', CLEAN]).json()[0].exhaustive).toBe(false);
});

test.each(['text', 'github', 'sarif'])('--format %s says that a search was not exhaustive', (format) => {
  const input = `${text(CLEAN)}\nCALL tidy_up();`;
  expect(locklens(['check', '--format', format, '-'], { input }).stdout).toContain('was not exhaustive');
});

test('a deadlock whose finding is ignored is no all-clear', () => {
  const { status, stdout } = locklens(['check', '--ignore', 'potential-deadlock', POTENTIAL]);
  expect([status, stdout]).toEqual([0, expect.stringContaining('can deadlock in another order (ignored)')]);
});

test('--json gives a witness that deadlocks and fixes that do not', () => {
  const [{ exhaustive, findings }] = locklens(['check', '--json', POTENTIAL]).json();
  const [{ code, granularity, witness, fixes }] = findings;
  const codesOf = (input) =>
    locklens(['check', '--json', '-'], { input })
      .json()[0]
      .findings.map((one) => one.code);
  expect([exhaustive, code, granularity]).toEqual([true, 'potential-deadlock', 'statement']);
  expect(codesOf(witness)).toContain('deadlock');
  expect(codesOf(fixes[0].text)).toEqual([]);
});

test('a folder stands for the transcripts under it', () => {
  const cwd = folderWith({
    'b/deep/one.sql': text(DEADLOCK),
    'a.sql': text(CLEAN),
    'migration.sql': 'ALTER TABLE users ADD COLUMN age int;',
    'node_modules/x/two.sql': text(DEADLOCK),
    'notes.txt': text(DEADLOCK),
  });
  expect(
    locklens(['check', '--json', '.'], { cwd })
      .json()
      .map(({ file }) => file),
  ).toEqual(['a.sql', 'b/deep/one.sql']);
  expect(locklens(['check', '.'], { cwd }).stdout).toContain('Skipped 1 file');
});

test('a folder with no transcript does not pass', () => {
  const { status, stderr } = locklens(['check', folderWith({ 'schema.sql': 'CREATE TABLE t (id int);' })]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('No transcript')]);
});

test('--format github prints one escaped workflow command for each finding', () => {
  const cwd = folderWith({ 'a,b%.sql': text(DEADLOCK) });
  const lines = locklens(['check', '--format', 'github', 'a,b%.sql'], { cwd }).stdout.trim().split('\n');
  expect(lines).toEqual([
    expect.stringMatching(/^::notice file=a%2Cb%25.sql,line=16,endLine=16,title=blocked::A wants/),
    expect.stringMatching(/^::error file=a%2Cb%25.sql,line=19,endLine=19,title=deadlock::Deadlock: .*%0A1\. Line 16/),
  ]);
});

test('--format sarif prints one log for all files', () => {
  const { version, runs } = JSON.parse(locklens(['check', '--format', 'sarif', DEADLOCK, POTENTIAL]).stdout);
  const [{ tool, results }] = runs;
  const rules = tool.driver.rules.map(({ id }) => id);
  expect(version).toBe('2.1.0');
  expect(results.map(({ ruleId, level }) => [ruleId, level, rules.includes(ruleId)])).toEqual([
    ['blocked', 'note', true],
    ['deadlock', 'error', true],
    ['potential-deadlock', 'warning', true],
  ]);
  expect(results[1].locations[0].physicalLocation).toMatchObject({
    artifactLocation: { uri: DEADLOCK },
    region: { startLine: 19, startColumn: 1, endLine: 19 },
  });
  expect(results[1].relatedLocations).toHaveLength(4);
});

test.each(['run', 'check', 'report'])('%s says when a file is written for another database', (command) => {
  const input = 'CREATE TABLE t (id BIGSERIAL PRIMARY KEY);\nBEGIN;\nDELETE FROM t;';
  const { stdout, stderr } = locklens([command, '-'], { input });
  expect(stdout + stderr).toContain(`"BIGSERIAL" looks like another database's SQL.`);
});

test.each(['', 'mysql> SHOW ENGINE INNODB STATUS\\G\n'])('a deadlock log after %j is sent to explain', (command) => {
  const input = command + text('docs/logs/deadlock.txt');
  expect(locklens(['check', '-'], { input })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/deadlock-log.*locklens\s+explain/s),
  });
});
