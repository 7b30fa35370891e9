import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SetupCache } from '../../server/engine/simulation/setup.js';
import { readTranscript } from '../../server/transcript/index.js';
import { annotate, stepsOf, traceOf } from './helper.js';

const FOLDER = new URL('../fixtures/engine/', import.meta.url);

test.each(readdirSync(FOLDER))('%s runs as its comments say', (name) => {
  const sql = readFileSync(new URL(name, FOLDER), 'utf8');
  expect(sql).toMatch(/-- (=>|locks:) /);
  expect(annotate(sql)).toBe(sql);
});

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, u int, UNIQUE KEY u (u));\nINSERT INTO t VALUES (1, 1), (5, 5);\n';

test('waiters that wake together race, and one is the victim', () => {
  const waiter = (name, id) =>
    `-- @session ${name}\nSET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;\nBEGIN;\nINSERT INTO t VALUES (${id}, 5);\n`;
  const sql = `${TABLE}-- @session A\nBEGIN;\nDELETE FROM t WHERE u = 5;\n${waiter('B', 6)}${waiter('C', 7)}-- @session A\nCOMMIT;`;
  const { steps } = traceOf(sql);
  expect(steps.map((step) => step.race)).toEqual([...Array(steps.length - 1).fill(false), true]);
  expect(
    steps
      .at(-1)
      .resumed.map(({ outcome }) => outcome.code ?? 'ok')
      .sort(),
  ).toEqual([1213, 'ok']);
});

test('each lock has its reason', () => {
  const { steps } = traceOf(`${TABLE}-- @session A\nBEGIN;\nINSERT INTO t VALUES (9, 5);`);
  const reasons = steps[1].execution.locks
    .filter((lock) => lock.kind !== 'metadata')
    .map((lock) => `${lock.reason} ${lock.end ?? 'held'}`);
  expect(reasons).toEqual([
    'intention held',
    'inserted converted',
    'duplicate-check held',
    'undone-insert record-removed',
    'inherited-from-rollback held',
  ]);
});

test('what follows something unmodelled is uncertain, unless that only reported', () => {
  const steps = stepsOf(
    `${TABLE}-- @session A\nSELECT * FROM information_schema.innodb_trx;\nSELECT 1;\nCALL p();\nSELECT 1;`,
  );
  expect(steps.map(({ outcome, uncertain }) => [outcome.status, uncertain ?? false])).toEqual([
    ['unsupported', false],
    ['ok', false],
    ['unsupported', false],
    ['ok', true],
  ]);
});

test.each([
  ['-- @set innodb_locks_unsafe_for_binlog = ON', /MySQL 8.4 has no option .* removed in 8.0/],
  ['-- @set innodb_autoinc_lock_mode = 7', /can't be set to the value of '7'/],
  ['-- @set innodb_buffer_pool_size = 1', /does not model the server option/],
  ['-- @server 4.1', /Unknown server version "4.1"/],
  ['SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;', /only for the set-up/],
  ['INSERT INTO missing VALUES (1);', /1146: Table 'test.missing' doesn't exist/],
])('%s is a problem of the set-up', (line, message) => {
  const { problems } = traceOf(`${TABLE}${line}\n-- @session A\nSELECT 1;`);
  expect(problems).toMatchObject([{ line: 3, message: expect.stringMatching(message) }]);
});

test('a set-up is run again only when it changes', () => {
  const cache = new SetupCache();
  const databaseOf = (sql, options) => cache.prepare(readTranscript(sql), options).database;
  const first = databaseOf(`${TABLE}-- @session A\nSELECT 1;`);
  expect(databaseOf(`-- moved\n${TABLE}-- @session B\nDELETE FROM t;`)).toBe(first);
  expect(databaseOf(`${TABLE}DELETE FROM t;\n-- @session A\nSELECT 1;`)).not.toBe(first);
  expect(databaseOf(`${TABLE}-- @session A\nSELECT 1;`, { server: '5.7' })).not.toBe(first);
});
