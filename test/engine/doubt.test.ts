import { expect, test } from 'vitest';
import { stepsOf } from './helper.js';

const TABLES = ['a', 'b', 'c']
  .map((name) => `CREATE TABLE ${name} (id int PRIMARY KEY, v text); INSERT INTO ${name} VALUES (1, ''), (2, '');`)
  .join('\n');
const UNKNOWN = "UPDATE a SET v = '' WHERE MATCH (v) AGAINST ('x')";
const update = (table, id = 1) => `UPDATE ${table} SET v = 'y' WHERE id = ${id}`;

/** A step that ends in `?` is expected to be uncertain. */
function check(setup, ...steps) {
  const script = steps.map((step) => `-- @session ${step[0]}\n${step.slice(3).replace(/ \?$/, '')};`);
  const marked = stepsOf([TABLES, setup, ...script].join('\n')).map(
    ({ uncertain }, at) => steps[at].replace(/ \?$/, '') + (uncertain ? ' ?' : ''),
  );
  expect(marked).toEqual(steps);
}

test('it stays with the table that the statement names', () => {
  check('', 'A: BEGIN', `A: ${UNKNOWN}`, `A: ${update('b')}`, `B: ${update('c')}`, 'B: SELECT * FROM a ?', 'A: COMMIT');
});

test('it passes on through a statement that reads one table and writes another', () => {
  check('', `A: ${UNKNOWN}`, 'A: REPLACE INTO b SELECT * FROM a ?', `B: ${update('b')} ?`, `B: ${update('c')}`);
});

test('it passes through triggers, views and user variables', () => {
  const setup = `CREATE TRIGGER g AFTER UPDATE ON a FOR EACH ROW ${update('b')}; CREATE VIEW w AS SELECT * FROM b;`;
  check(
    setup,
    `A: ${UNKNOWN}`,
    'B: SELECT MAX(id) INTO @id FROM w ?',
    'C: SELECT * FROM c',
    `B: ${update('c', '@id')} ?`,
  );
});

test('a session that might have had to wait is in doubt, with all that it holds', () => {
  check(
    '',
    'B: BEGIN',
    `B: ${update('a')}`,
    `B: ${update('b')}`,
    `A: ${UNKNOWN}`,
    'A: SELECT 1 ?',
    `C: ${update('c')}`,
    `C: ${update('b', 2)} ?`,
  );
});

test('a deadlock is in doubt if a member has left a statement out, which decides its weight', () => {
  check(
    '',
    'A: BEGIN',
    `A: ${UNKNOWN}`,
    `A: ${update('b')}`,
    'B: BEGIN',
    `B: ${update('c')}`,
    `A: ${update('c')} ?`,
    `B: ${update('b')} ?`,
  );
});

test("a plain read leaves only its own transaction's snapshot in doubt", () => {
  const read = "SELECT * FROM a WHERE MATCH (v) AGAINST ('x')";
  check('', 'A: BEGIN', `A: ${read}`, `B: ${update('a')}`, 'A: SELECT * FROM b ?', 'A: COMMIT', 'A: SELECT * FROM a');
});

test('in the set-up it stays with the tables that were not loaded, and those filled from them', () => {
  check(
    "LOAD DATA INFILE 'x' INTO TABLE a; REPLACE INTO b SELECT * FROM a;",
    `A: ${update('c')}`,
    `A: ${update('b')} ?`,
  );
});

test("a setting's doubt is its session's", () => {
  check('', 'A: SET eq_range_index_dive_limit = 1', `B: ${update('b')}`, `A: ${update('a')} ?`, `B: ${update('c')}`);
});

test.each(['KILL 5', 'CALL missing()', 'SELECT missing()', 'SET GLOBAL read_only = 1'])(
  '%s could reach anything',
  (sql) => {
    check('', `A: ${sql}`, `B: ${update('b')} ?`);
  },
);

test('a guess makes its own step uncertain', () => {
  const setup = `CREATE FUNCTION f() RETURNS int DETERMINISTIC BEGIN ${update('a')}; RETURN 1; END;
CREATE PROCEDURE p() BEGIN DECLARE EXIT HANDLER FOR SQLWARNING BEGIN END; UPDATE IGNORE b SET id = '1x' WHERE id = 1; END;`;
  check(setup, 'A: SELECT f()', 'A: SELECT * FROM c WHERE id = f() ?');
  check(setup, 'A: CALL p() ?', `B: ${update('c')}`);
});
