// Users' text stays text, on each of the command line's surfaces.
import { expect, test } from 'vitest';
import { folderWith, locklens } from './helper.js';

const KEY = String.raw`'one\n  ::warning::two ##[error] {0}\n3'`;
const input = `CREATE TABLE memo (body varchar(60) PRIMARY KEY);
INSERT INTO memo VALUES (${KEY});
-- @session A
BEGIN;
INSERT INTO memo VALUES (${KEY});
SELECT * FROM memo;
-- @session B
DELETE FROM memo;
`;

test.each(['run', 'run -v', 'run --json', 'check', 'check --format sarif', 'check --format github', 'report'])(
  '%s prints no command of GitHub Actions but its own annotations',
  (command) => {
    const { stdout, stderr } = locklens([...command.split(' '), '-'], { input });
    const lines = (stdout + stderr).split('\n').filter((line) => !/^::(warning|notice) file=-,/.test(line));
    expect(stdout).toContain('two');
    expect(lines.filter((line) => /^\s*::/.test(line))).toEqual([]);
    expect(stdout + stderr).not.toContain('##[');
  },
);

test('JSON keeps the value', () => {
  const [{ steps }] = locklens(['run', '--json', '-'], { input }).json();
  expect(steps[2].outcome.rows).toEqual([['one\n  ::warning::two ##[error] {0}\n3']]);
});

test('a SARIF message doubles its braces', () => {
  const { runs } = JSON.parse(locklens(['check', '--format', 'sarif', '-'], { input }).stdout);
  expect(runs[0].results[0].message.text).toContain(' {{0}}');
});

test('a refused file gets an annotation, and a reason in SARIF', () => {
  const cwd = folderWith({ 'a.sql': `-- @server 1.0\n${input}` });
  const checked = (format) => locklens(['check', '--format', format, 'a.sql'], { cwd }).stdout;
  expect(checked('github')).toMatch(/^::error file=a.sql,.*::.*1\.0/);
  expect(JSON.parse(checked('sarif')).runs[0].invocations[0].toolExecutionNotifications).toMatchObject([
    { level: 'error', message: { text: expect.stringContaining('1.0') } },
  ]);
});

test('no piece of a long JSON line is a workflow command', () => {
  const input = `CREATE TABLE t (k varchar(20) PRIMARY KEY);
INSERT INTO t VALUES ('##[error]x');
-- @session A
BEGIN;
${'SELECT * FROM t FOR UPDATE;\n'.repeat(250)}`;
  const { stdout, json } = locklens(['run', '--json', '-'], { input });
  expect(stdout.length).toBeGreaterThan(1 << 16);
  expect(stdout.includes('##[')).toBe(false);
  expect(json()[0].steps[1].outcome.rows).toEqual([['##[error]x']]);
});
