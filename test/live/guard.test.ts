import { describe, expect, test } from 'vitest';
import { admit, refuseEarly } from '../../server/live/verify/guard/index.js';
import { readTranscript } from '../../server/transcript/index.js';
import { DUMP, inSession, REFUSED, refusalsOf, sent, TABLE } from './helper.js';

const refusal = (line, words) => ({ line, message: expect.stringContaining(words) });

describe.each([50729, 80408])('for version %i', (version) => {
  test.each(REFUSED)('%s is refused', (sql, words) => {
    expect(refusalsOf(inSession(sql), { version })).toEqual([refusal(4, words)]);
  });

  test('a dump is passed', () => {
    expect(refusalsOf(`${DUMP}-- @session A\nSELECT * FROM car;`, { version })).toEqual([]);
  });
});

test.each([
  'SELECT * FROM performance_schema.data_locks',
  'SELECT information_schema.TABLES.TABLE_NAME FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()',
  'SELECT t.id, other.n FROM t JOIN t AS other USING (id) FOR UPDATE',
  "SELECT 'USE other; /*! DROP */' FROM t",
  'SELECT /*+ NO_ICP(t) */ NOW() + INTERVAL 1 DAY, DATE_ADD(NOW(), INTERVAL 1 DAY) FROM t',
  'CREATE TABLE u (engine int, connection int, directory text, KEY (engine)) ENGINE = innodb',
  'ALTER TABLE t ADD COLUMN tablespace int, ENGINE InnoDB',
  'CREATE TABLE u SELECT 1 AS id UNION (SELECT 2)',
  'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
  "SET NAMES utf8mb4, @@SESSION.sql_mode = CONCAT(CONCAT(@@sql_mode, ',STRICT_ALL_TABLES'), ',NO_AUTO_VALUE_ON_ZERO')",
  "SET @q = 'SELECT * FROM t WHERE id = ?', @id = 10; PREPARE s FROM @q; EXECUTE s USING @id",
  'FLUSH TABLES t WITH READ LOCK',
  'CREATE ALGORITHM=MERGE DEFINER=`root`@`%` SQL SECURITY DEFINER VIEW v AS SELECT * FROM t',
  'SHOW ENGINE INNODB STATUS',
])('%s is passed', (sql) => {
  expect(refusalsOf(inSession(sql))).toEqual([]);
});

describe('a stored program', () => {
  const withProgram = (text) => `${TABLE}DELIMITER //\nCREATE ${text}//\nDELIMITER ;\n-- @session A\nDO 1;`;

  test.each([
    ['DELETE FROM other.t', 'database other'],
    ['IF (SELECT COUNT(*) FROM other.t) THEN DO 1; END IF', 'database other'],
    ['BEGIN DECLARE c CURSOR FOR SELECT * FROM other.t; END', 'database other'],
    ['BEGIN DECLARE EXIT HANDLER FOR SQLEXCEPTION SET GLOBAL autocommit = 0; END', 'SET GLOBAL'],
    ["BEGIN DECLARE a text DEFAULT LOAD_FILE('a.txt'); END", 'files'],
    ['WHILE 1 DO KILL 1; END WHILE', 'KILL'],
    ['CREATE TABLE u (id int) ENGINE = CSV', 'InnoDB'],
    ["SET @q = CONCAT('DROP TABLE other', '.t'); PREPARE s FROM @q", 'not known beforehand'],
    ['CALL other.p()', 'database other'],
  ])('is refused for %s', (body, words) => {
    expect(refusalsOf(withProgram(`PROCEDURE p() BEGIN DO 1; ${body}; END`))).toEqual([refusal(4, words)]);
  });

  test('may not hang on a table elsewhere', () => {
    const text = withProgram('TRIGGER g AFTER INSERT ON other.t FOR EACH ROW DO 1');
    expect(refusalsOf(text)).toEqual([refusal(4, 'database other')]);
  });

  test.each(['`root`@`localhost`', "'a'@'%'", 'root@function', 'CURRENT_USER()'])('loses its definer %s', (user) => {
    const text = withProgram(`DEFINER=${user} FUNCTION f() RETURNS int RETURN 1`).replace('DO 1', 'DO f()');
    const { transcript, functions } = admit(readTranscript(text), 80408);
    expect(transcript.setup.at(-1).sql).toBe('CREATE FUNCTION f() RETURNS int RETURN 1');
    expect(functions).toEqual([{ line: 4, name: 'f' }]);
  });
});

describe("the transcript's own databases", () => {
  const sentAs = (sql) => sent(inSession(sql)).map((text) => text.replace(/locklens_[\da-f]{16}/g, 'SCRATCH'));

  test('get scratch names, but a table or a text of the same name does not', () => {
    expect(
      sentAs("USE `t`; SELECT t.t.id, t.n, 't' FROM t.t; ALTER TABLE t ADD FOREIGN KEY (n) REFERENCES t.t (id)"),
    ).toEqual([
      'USE SCRATCH',
      "SELECT SCRATCH.t.id, t.n, 't' FROM SCRATCH.t",
      'ALTER TABLE t ADD FOREIGN KEY (n) REFERENCES SCRATCH.t (id)',
    ]);
  });

  test('each has its own', () => {
    expect(sentAs('DROP DATABASE IF EXISTS a; CREATE DATABASE a; CREATE SCHEMA b; USE b')).toEqual([
      'DROP DATABASE IF EXISTS SCRATCH_1',
      'CREATE DATABASE SCRATCH_1',
      'CREATE SCHEMA SCRATCH_2',
      'USE SCRATCH_2',
    ]);
  });

  test('a name that could not be changed is refused', () => {
    expect(refusalsOf(inSession("USE shop; PREPARE s FROM 'DELETE FROM shop.t'"))).toEqual([
      refusal(4, 'database shop'),
    ]);
  });
});

test('a second statement cannot ride on the first under another delimiter', () => {
  const text = `${TABLE}-- @session A\nDELIMITER //\nDO 1; DROP TABLE other.t//\n`;
  expect(refusalsOf(text)).toEqual([refusal(5, 'Line 5')]);
});

test('a refusal in an included file names its line there', () => {
  const files = { 'schema.sql': `${TABLE}USE mysql;` };
  expect(refusalsOf('-- @include schema.sql\n-- @session A\nDO 1;', { files })).toEqual([
    refusal(1, 'Line 1 (schema.sql, line 3): It names'),
  ]);
});

test.each([
  ['sql_mode = ANSI_QUOTES', 'SQL mode'],
  ["time_zone = a',@b='", 'no value'],
])('-- @set %s is refused', (setting, words) => {
  expect(refusalsOf(`-- @set ${setting}\n${inSession('DO 1')}`)).toEqual([refusal(1, words)]);
});

test('the server is sent no comment, so it cannot read one as code', () => {
  const sql = 'SELECT /*!50000 n, */ id /*!99999 , (SELECT 1 FROM other.t) */ /*M! , 2 */ FROM t # other.t\nLIMIT 1';
  expect(sent(inSession(sql))).toEqual(['SELECT n, id FROM t LIMIT 1']);
});

test("a version comment is judged as the server's own version reads it", () => {
  const text = inSession('SELECT * FROM t /*!80000 , other.t o */');
  expect(sent(text, 50729)).toEqual(['SELECT * FROM t']);
  expect(refusalsOf(text, { version: 80000 })).toEqual([refusal(4, 'database other')]);
});

test('the statement that ended a query log is not sent', () => {
  expect(sent(inSession("SET GLOBAL general_log = 'OFF'"))).toEqual(['DO 0']);
});

test('a window is looked into', () => {
  const text = inSession('SELECT ROW_NUMBER() OVER (ORDER BY other.f(n)) FROM t');
  expect(refusalsOf(text)).toEqual([refusal(4, 'database other')]);
});

test('before connecting, only what no version would be sent is refused', () => {
  expect(() => refuseEarly(readTranscript(inSession('SELECT n AS rank FROM t')))).not.toThrow();
  expect(() => refuseEarly(readTranscript(inSession('USE mysql')))).toThrow('Line 4: It names');
});
