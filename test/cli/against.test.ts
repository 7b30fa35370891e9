import { expect, test } from 'vitest';
import { folderWith, locklens } from './helper.js';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, v int);\nINSERT INTO t VALUES (10, 0), (20, 0), (30, 0);\n';
const RANGE = `${TABLE}-- @session A\nBEGIN;\nSELECT * FROM t WHERE id < 15 FOR UPDATE;\n-- @session B\nDELETE FROM t WHERE id = 20;\n`;

const transaction = (thread, ...statements) =>
  ['BEGIN', ...statements, 'COMMIT'].map((sql) => `2026-01-01T00:00:00.000000Z\t   ${thread} Query\t${sql}\n`).join('');

function against(from, to, input) {
  const { status, json } = locklens(['check', '--json', '--server', from, '--against', to, '-'], { input });
  return [
    status,
    ...json()[0].findings.map(({ line, severity, message }) => `${line} ${severity} ${message.split(':')[0]}`),
  ];
}

test('a new wait fails the check, and one that goes is a note', () => {
  expect(against('8.4', '5.7', RANGE)).toEqual([1, '7 warning New on MySQL 5.7']);
  expect(against('8.4', '8.4', `-- @server 5.7\n${RANGE}`)).toEqual([0, '8 info No longer on MySQL 8.4']);
  expect(against('8.0', '8.4', RANGE)).toEqual([0]);
});

test('the upgrade to 11.8 brings error 1020', () => {
  const input = `${TABLE}BEGIN;\nSELECT v FROM t WHERE id = 10;\nUPDATE t SET v = v + 1 WHERE id = 10;\nCOMMIT;\n`;
  expect(against('mariadb-10.11', 'mariadb-11.8', input)).toEqual([1, '5 warning New on MariaDB 11.8']);
});

test('an unknown version is refused', () => {
  const { status, stderr } = locklens(['check', '--against', '7', '-']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('Unknown server version "7"')]);
});

test('scan lets pass the cycles that the first version has too', () => {
  const [first, second] = [10, 20].map((id) => `UPDATE t SET v = v + 1 WHERE id = ${id}`);
  const cwd = folderWith({
    'schema.sql': TABLE,
    'general.log': transaction(8, first, second) + transaction(9, second, first),
  });
  const scan = (...flags) =>
    locklens(['scan', '--schema', 'schema.sql', '--server', '5.7', ...flags, 'general.log'], { cwd }).status;
  expect([scan(), scan('--against', '8.4')]).toEqual([1, 0]);
});

test('scan finds error 1020 in a log, as new on 11.8', () => {
  const log =
    transaction(8, 'SELECT v FROM t WHERE id = 10', 'UPDATE t SET v = 5 WHERE id = 10') +
    transaction(9, 'DELETE FROM t WHERE id = 30');
  const cwd = folderWith({ 'schema.sql': TABLE, 'general.log': log });
  const flags = ['--json', '--schema', 'schema.sql', '--server', 'mariadb-10.11', '--against', 'mariadb-11.8'];
  const { findings } = locklens(['scan', ...flags, 'general.log'], { cwd }).json()[0];
  const [conflict, ...more] = findings.filter(({ known }) => !known);
  expect([conflict, more]).toMatchObject([{ code: 'potential-snapshot-conflict', line: 3 }, []]);
  expect(conflict.fixes[0].text).toContain('SELECT v FROM t WHERE id = 10 FOR UPDATE;');
  expect(locklens(['run', '-'], { input: conflict.witness }).stdout).toContain('1020');
});
