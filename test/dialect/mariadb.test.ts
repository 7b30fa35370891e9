import { expect, test } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { check } from '../../server/analysis/check.js';
import { Analyzer } from '../../server/analysis/index.js';
import { deadlockingVersions } from '../../server/analysis/versions.js';
import { dialectNamed, titleOf } from '../../server/dialect/index.js';
import { stepsOf } from '../engine/helper.js';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, v int);\nINSERT INTO t VALUES (1, 0), (2, 0);\n';
const READ_THEN_WRITE = 'BEGIN;\nSELECT v FROM t WHERE id = 1;\nUPDATE t SET v = v + 1 WHERE id = 1;\nCOMMIT;\n';
const analyze = (text, server?) => new Analyzer().analyze(text, { server, asked: true });
const conflicts = (text, server = 'mariadb-11.8') =>
  check(analyze(text, server), { againstItself: true }).findings.filter(({ code }) => code.includes('snapshot'));

test.each([
  ['mariadb-10.11', 101119, 'MariaDB 10.11'],
  ['11.4.5', 110405, 'MariaDB 11.4.5'],
  ['10.11.19-MariaDB-0+deb12u1', 101119, 'MariaDB 10.11.19'],
  ['5.5.5-10.6.7-MariaDB', 100607, 'MariaDB 10.6.7'],
])('%s names a MariaDB', (name, number, title) => {
  expect([dialectNamed(name), titleOf(name)]).toMatchObject([{ family: 'mariadb', number }, title]);
});

test.each([
  ['-- @server MariaDB 11.8\nSELECT 1;', 110809],
  ['MariaDB [shop]> SELECT 1;', 101119],
  ['-- Server version\t11.4.5-MariaDB\nSELECT 1;', 110405],
])('%j chooses it', (text, number) => {
  expect(analyze(text).trace.dialect.number).toBe(number);
});

test('syntax that has no model is not called an error, but half a statement is', () => {
  const statusOf = (sql) => stepsOf(`-- @session A\n${sql};`, 'mariadb-11.8')[0].outcome.status;
  expect(['CREATE SEQUENCE s', 'SELECT NEXT VALUE FOR s', 'SELECT FROM'].map(statusOf)).toEqual([
    'unsupported',
    'unsupported',
    'error',
  ]);
});

test('a dump of it loads', () => {
  const dump = `/*M!999999\\- enable the sandbox mode */
    /*M!100616 SET @OLD_NOTE_VERBOSITY=@@NOTE_VERBOSITY, NOTE_VERBOSITY=0 */;
    CREATE TABLE t (id int(11) NOT NULL, u uuid NOT NULL DEFAULT uuid(), at datetime DEFAULT current_timestamp(),
      j longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(j)), PRIMARY KEY (id)
    ) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_uca1400_ai_ci;
    INSERT INTO t (id) VALUES (1);
    -- @session A
    SELECT id FROM t;`;
  const { trace, findings } = analyze(dump, 'mariadb-11.8');
  expect([findings, trace.steps[0].outcome.rows]).toEqual([[], [['1']]]);
});

test('error 1020 names the read that opened the view, and the commit that changed the row', () => {
  const text = `${TABLE}-- @session A\nBEGIN;\nSELECT v FROM t;\n-- @session B\nUPDATE t SET v = 1;\n-- @session A\nDELETE FROM t;`;
  const [{ line, message }] = analyze(text, 'mariadb-11.8').findings.filter(({ code }) => code === 'statement-error');
  expect([line, message]).toEqual([
    9,
    expect.stringMatching(/^Error 1020.*opened on line 5, and B committed .* line 7/),
  ]);
});

test('the search finds error 1020 in another order, with a witness and fixes that remove it', () => {
  const text = `${TABLE}-- @session A\n${READ_THEN_WRITE}-- @session B\nUPDATE t SET v = 7 WHERE id = 1;\n`;
  const [found, ...more] = conflicts(text);
  expect([found.line, more]).toEqual([6, []]);
  expect(stepsOf(found.witness).map(({ outcome }) => outcome.code)).toContain(1020);
  expect(found.fixes.map(({ title }) => title)).toEqual([
    'Read with FOR UPDATE on line 5',
    'Run the session in READ COMMITTED',
  ]);
  for (const { edits } of found.fixes) expect(conflicts(applyEdits(text, edits))).toEqual([]);
  expect(conflicts(text, 'mariadb-10.11')).toEqual([]);
  expect(conflicts(text.replace('v = 7 WHERE id = 1', 'v = 7 WHERE id = 2'))).toEqual([]);
});

test('a lone transaction meets a copy of itself', () => {
  expect(conflicts(TABLE + READ_THEN_WRITE)).toMatchObject([{ line: 5 }]);
});

test('the versions on which a file deadlocks are known', () => {
  const share = 'SELECT * FROM t WHERE id = 1 LOCK IN SHARE MODE;';
  const remove = 'DELETE FROM t WHERE id = 1;';
  const text = `${TABLE}-- @session A\nBEGIN;\n${share}\n-- @session B\n${remove}\n-- @session A\n${remove}`;
  expect(deadlockingVersions(analyze(text))).toEqual(['5.6', '5.7', 'mariadb-10.11']);
});
