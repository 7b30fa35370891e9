import { expect, test } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { analyze, formText, TABLE } from './helper.js';

const TIMEOUT = 'ERROR 1205 (HY000): Lock wait timeout exceeded';
const DEADLOCK = 'ERROR 1213 (40001): Deadlock found';

function differences(text, options) {
  return analyze(text, options).findings.filter(({ code }) => code === 'differs-from-paste');
}

function box(...rows) {
  return ['+---+', ...rows.map((row) => `| ${row} |`), '+---+'].join('\n');
}

test.each(['client-output.sql', 'named-prompts.sql', 'mysql-test.test'])('%s agrees with the simulation', (name) => {
  expect(differences(formText(name))).toEqual([]);
});

test.each([
  ['DELETE FROM t;\nQuery OK, 3 rows affected', /shows 3 rows affected, but .* affects 2 rows\.\n.* missing rows/],
  ['SELECT * FROM t;\nEmpty set', /shows 0 rows, but the simulation has 2\.\n.* held other rows/],
  [`SELECT id FROM t;\n${box('id', 1, 6)}`, /Only in the paste: \(6\)\.\nOnly in the simulation: \(5\)\./],
  [
    "INSERT INTO t VALUES (2, 0);\nERROR 1062 (23000): Duplicate entry '2'",
    /error 1062, but .* affects 1 row\.\n.* missing rows/,
  ],
  ['INSERT INTO t VALUES (1, 0);\nQuery OK, 1 row affected', /1 row affected, but .* fails with error 1062/],
  [`DELETE FROM t;\n${DEADLOCK}`, /takes a second session/],
])('%j differs', (paste, message) => {
  expect(differences(`${TABLE}mysql> BEGIN;\nmysql> ${paste}`)).toMatchObject([
    { line: 4, message: expect.stringMatching(message), related: [{ line: 5 }] },
  ]);
});

test.each([
  `SELECT id FROM t;\n${box('id', 5, 1)}`,
  `SELECT NOW() AS at;\n${box('at', '2019-05-05 10:00:00')}`,
  `SELECT VERSION();\n${box('VERSION()', '8.0.11')}`,
  'ALTER TABLE t ADD w int;\nQuery OK, 2 rows affected',
  `SHOW VARIABLES LIKE 'innodb_lock_wait_timeout';\n${box('Variable_name | Value', 'innodb_lock_wait_timeout | 5')}`,
])('%j does not', (paste) => {
  expect(differences(`${TABLE}T1> BEGIN;\nT1> ${paste}`)).toEqual([]);
});

test('locks are compared on the columns that are the same in every run', () => {
  const paste = (mode) =>
    `${TABLE}T1> BEGIN;\nT1> DELETE FROM t WHERE id = 1;\nT1> SELECT THREAD_ID, LOCK_MODE, LOCK_DATA FROM performance_schema.data_locks;\n${box('THREAD_ID | LOCK_MODE | LOCK_DATA', '977 | IX | NULL', `977 | ${mode} | 1`)}`;
  expect(differences(paste('X,REC_NOT_GAP'))).toEqual([]);
  expect(differences(paste('X'))[0].message).toContain(
    'other locks than the simulation.\nOnly in the paste: (X | 1).\nOnly in the simulation: (X,REC_NOT_GAP | 1).',
  );
});

const RANGE = `${TABLE}T1> BEGIN;\nT1> SELECT * FROM t WHERE id <= 1 FOR UPDATE;\nT2> DELETE FROM t WHERE id = 5;\n${TIMEOUT}`;
const GAP = `${TABLE}T1> BEGIN;\nT1> DELETE FROM t WHERE id = 3;\nT2> INSERT INTO t VALUES (2, 0);\nQuery OK, 1 row affected`;

test.each([
  [RANGE, ['Simulate MySQL 5.7', 'Simulate MySQL 5.6']],
  [`-- @server 9.7\n${RANGE}`, ['Simulate MySQL 5.7', 'Simulate MySQL 5.6']],
  [`-- @server 8.4\nServer version: 8.0.16 MySQL Community Server\n${RANGE}`, ['Simulate MySQL 8.0.16']],
  [GAP, ['Start sessions in READ COMMITTED']],
])('a setting under which the paste agrees is offered, and works: %#', (text, titles) => {
  const [{ fixes }] = differences(text);
  expect(fixes.map(({ title }) => title)).toEqual(titles);
  for (const { edits } of fixes) {
    expect(analyze(applyEdits(text, edits)).findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
  }
});

test('a version that cannot run the statements is not offered', () => {
  expect(differences(RANGE.replace('FOR UPDATE', 'FOR SHARE'))[0].fixes).toBeUndefined();
});

test('another victim is named as that, and later differences point to the first', () => {
  const locks = 'T1> BEGIN;\nT2> BEGIN;\nT1> DELETE FROM t WHERE id = 1;\nT2> DELETE FROM t WHERE id = 5;\n';
  const found = differences(
    `${TABLE}${locks}T1> DELETE FROM t WHERE id = 5;\n${DEADLOCK}\nT2> DELETE FROM t WHERE id = 1;\nQuery OK, 1 row affected`,
  );
  expect(found.map(({ message }) => message).join('\n')).toMatch(/another victim.*\n.*\n.*difference on line 7/);
});
