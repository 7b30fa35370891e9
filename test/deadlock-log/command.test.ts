import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, locklens, ROOT } from '../cli/helper.js';
import { SEAT, shape, shopLog, waitsIn } from './helper.js';

const STATUS = shape('status-9.7.txt');
const WAIT = "seat.code X,GAP,INSERT_INTENTION 'A5', 2";

test('--json prints a line for each log, whatever became of the others', () => {
  const cwd = folderWith({ 'schema.sql': SEAT, 'a.txt': STATUS, 'notes.txt': 'Nothing here.' });
  const { status, stderr, json } = locklens(
    ['explain', '--json', '--schema', 'schema.sql', 'absent.log', 'a.txt', 'notes.txt'],
    { cwd },
  );
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/absent.log: there is no such file.*\n.*notes.txt holds no deadlock log/),
  ]);
  const [absent, found, notes] = json();
  expect([absent.deadlocks, notes.deadlocks]).toEqual([[], []]);
  expect(found.deadlocks[0].transactions[1]).toMatchObject({
    sql: "INSERT INTO seat (code, guest) VALUES ('A4', 'Sam')",
    victim: true,
    holds: [
      {
        kind: 'explicit',
        session: 'T2',
        table: 'seat',
        index: 'code',
        mode: 'X,GAP',
        status: 'GRANTED',
        data: "'A5', 2",
      },
    ],
    waitsFor: { mode: 'X,GAP,INSERT_INTENTION', status: 'WAITING' },
  });
  expect(
    locklens(['check', '--json', '-'], { input: found.deadlocks[0].reproduction }).json()[0].findings,
  ).toContainEqual(expect.objectContaining({ code: 'deadlock' }));
});

test('it reads standard input, gzip, UTF-16, and definitions pasted beside the log', () => {
  const pasted = `${STATUS}\nHere is the table:\n\n${SEAT}`;
  const cwd = folderWith({ 'a.log.gz': gzipSync(pasted), 'wide.txt': Buffer.from(`\ufeff${pasted}`, 'utf16le') });
  const results = locklens(['explain', '--json', '-', 'a.log.gz', 'wide.txt'], { cwd, input: pasted }).json();
  expect(results.map(({ deadlocks: [first] }) => [waitsIn(first), 'reproduction' in first])).toEqual(
    Array(3).fill([[WAIT, WAIT], true]),
  );
});

test('a log twice the size of its heap is grouped', () => {
  const cwd = folderWith({
    'error.log': (shape('error-log-5.7.log').repeat(999) + shopLog('status-sweep')).repeat(30),
  });
  const { stdout, status } = locklens(['explain', 'error.log'], {
    cwd,
    env: { NODE_OPTIONS: '--max-old-space-size=30' },
  });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(
      /^error.log has 30,000 deadlocks, of 2 shapes.\n {2}1\. 29,970 times, at 2026-12-21 12:31:42\n.*\n.*\n {2}2\. 30 times/,
    ),
  ]);
});

test('--shape picks one, and --output saves its reproduction without replacing a file', () => {
  const cwd = folderWith({
    'schema.sql': SEAT,
    'a.log': shopLog('status-sweep').split('*** (2)')[0].repeat(2) + STATUS,
  });
  const explain = (...args) =>
    locklens(['explain', '--schema', 'schema.sql', 'a.log', '-o', 'out.sql', ...args], { cwd });
  expect(explain().stderr).toMatch(/no reproduction to save. It needs the output of SHOW CREATE TABLE for orders/);
  expect(explain('--shape', '3').stderr).toMatch(/has 2 shapes of deadlock, so there is no shape 3/);
  expect(explain('--shape', '2').status).toBe(0);
  expect(readFileSync(join(cwd, 'out.sql'), 'utf8')).toMatch(/^-- Reproduces the deadlock/);
  expect(explain('--shape', '2')).toMatchObject({ status: 2, stderr: expect.stringMatching(/exists already/) });
});

test('server output with no deadlock is no error', () => {
  expect(locklens(['explain', '-'], { input: 'InnoDB: Starting shutdown...' })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/has no deadlock/),
  });
});

test('a statement cannot drive the terminal', () => {
  const { stdout } = locklens(['explain', '-'], { input: `${STATUS.replace('Kim', '\x1b[2J')}\n${SEAT}` });
  expect([stdout.includes('\x1b'), stdout.includes('\\x1b[2J')]).toEqual([false, true]);
});

const PAGE = readFileSync(join(ROOT, 'docs/deadlock-logs.md'), 'utf8');
const COMMANDS = [...PAGE.matchAll(/^```console\n\$ locklens (.*)\n([^`]*)^```$/gm)].map((match) => match.slice(1));

test.each(COMMANDS)('the manual: locklens %s', (command, shown) => {
  const pattern = shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/^ *(\\\.){3}\n/gm, '(?:.*\\n)*?');
  expect(locklens(command.split(' ')).stdout).toMatch(new RegExp(`^${pattern}$`));
});

test("the manual's own statements are put in order", () => {
  const [, input] = /^```sql\n([^`]*)^```$/m.exec(PAGE);
  const [{ deadlocks }] = locklens(['explain', '--json', '--schema', '-', 'docs/logs/deadlock.txt'], { input }).json();
  expect(deadlocks[0].reproduction).toMatch(/statements are your own.*SELECT id FROM ty WHERE c2 = 4 FOR UPDATE/s);
});
