import { describe, expect, test } from 'vitest';
import { refuseEarly } from '../../server/live/verify/guard/index.js';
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
  'SHOW ENGINE INNODB STATUS',
])('%s is passed', (sql) => {
  expect(refusalsOf(inSession(sql))).toEqual([]);
});

test.each([
  ['TRIGGER g AFTER INSERT ON t FOR EACH ROW', 'a trigger'],
  ['PROCEDURE p()', 'a procedure'],
  ['EVENT e ON SCHEDULE EVERY 1 DAY DO', 'an event'],
])('a body between DELIMITER lines is refused: %s', (head, words) => {
  const text = `${TABLE}DELIMITER //\nCREATE ${head} BEGIN DO 1; DELETE FROM other.t; END//\nDELIMITER ;\n`;
  expect(refusalsOf(`${text}-- @session A\nDO 1;`)).toEqual([refusal(4, words)]);
});

test('a second statement cannot ride on the first under another delimiter', () => {
  const text = `${TABLE}-- @session A\nDELIMITER //\nDO 1; DROP TABLE other.t//\n`;
  expect(refusalsOf(text)).toEqual([refusal(5, 'Line 5')]);
});

test('a refusal in an included file names its line there', () => {
  const files = { 'schema.sql': `${TABLE}USE other;` };
  expect(refusalsOf('-- @include schema.sql\n-- @session A\nDO 1;', { files })).toEqual([
    refusal(1, 'Line 1 (schema.sql, line 3): USE'),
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

test('before connecting, only what no version would be sent is refused', () => {
  expect(() => refuseEarly(readTranscript(inSession('SELECT n AS rank FROM t')))).not.toThrow();
  expect(() => refuseEarly(readTranscript(inSession('USE other')))).toThrow('Line 4: USE');
});
