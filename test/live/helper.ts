import { readFileSync } from 'node:fs';
import { stepsJson } from '../../server/advice/json.js';
import { Comparison } from '../../server/live/verify/compare.js';
import { expectationFor } from '../../server/live/verify/expectation.js';
import { admit, Refused } from '../../server/live/verify/guard/index.js';
import { masksFor } from '../../server/live/verify/volatile.js';
import { readTranscript } from '../../server/transcript/index.js';

export const DUMP = readFileSync(new URL('../fixtures/live/dump.sql', import.meta.url), 'utf8');
export const TABLE =
  'CREATE TABLE t (id int PRIMARY KEY, n int, KEY n (n));\nINSERT INTO t VALUES (10, 1), (20, 2), (30, 3);\n';

/** The statement stands on line 4. */
export const inSession = (sql) => `${TABLE}-- @session A\n${sql};\n`;

/** What must never be sent, with words of the reason. */
export const REFUSED = [
  ['USE mysql', 'database mysql'],
  ['DROP DATABASE sys', 'database sys'],
  ["CREATE DATABASE shop ENCRYPTION = 'Y'", 'keyring'],
  ['CREATE TABLE mysql.u (id int)', 'database mysql'],
  ['INSERT INTO t SELECT 1, TABLE_ROWS FROM information_schema.TABLES', 'database information_schema'],
  ['SELECT * FROM other.t', 'database other'],
  ['SELECT * FROM `other` . /**/ `t`', 'database other'],
  ['UPDATE t SET n = (SELECT MAX(n) FROM other.t)', 'database other'],
  ['INSERT INTO t SELECT * FROM t JOIN other.t USING (id)', 'database other'],
  ['DELETE o FROM t, other.t o', 'database other'],
  ['SET @n = (SELECT COUNT(*) FROM mysql.user)', 'database mysql'],
  ['SHOW VARIABLES WHERE EXISTS (SELECT 1 FROM other.t)', 'database other'],
  ['CREATE TABLE u LIKE other.t', 'database other'],
  ['CREATE TABLE u (id int REFERENCES other.t (id))', 'database other'],
  ['ALTER TABLE t ADD FOREIGN KEY (n) REFERENCES other.t (id)', 'database other'],
  ['ALTER TABLE t RENAME TO other.u', 'database other'],
  ['RENAME TABLE other.t TO u', 'database other'],
  ['DROP TABLE t, other.t', 'database other'],
  ['TRUNCATE other.t', 'database other'],
  ['LOCK TABLES other.t WRITE', 'database other'],
  ['UPDATE performance_schema.setup_consumers SET ENABLED = 1', 'database performance_schema'],
  ['INSERT INTO t SELECT 1, THREAD_ID FROM performance_schema.data_locks', 'database performance_schema'],
  ['SELECT LOCK_DATA INTO @d FROM performance_schema.data_locks', 'database performance_schema'],
  ['SELECT other.f(1)', 'database other'],
  ['SELECT other.concat(1)', 'database other'],
  ['SELECT a_loaded_function(1)', 'A_LOADED_FUNCTION()'],
  ["SELECT * FROM t ORDER BY GET_LOCK('a', 1)", 'named locks'],
  ["SELECT LOAD_FILE('a.txt')", 'files'],
  ["SELECT * FROM t INTO OUTFILE 'a.txt'", 'OUTFILE'],
  ["LOAD DATA LOCAL INFILE 'a.txt' INTO TABLE t", 'LOAD DATA'],
  ["CREATE TABLE u (id int) DATA DIRECTORY = '/nowhere'", 'DIRECTORY'],
  ["CREATE TABLE u (id int) PARTITION BY HASH (id) (PARTITION p DATA DIRECTORY '/nowhere')", 'DIRECTORY'],
  ['CREATE TABLE u (id int) PARTITION BY HASH (id) (PARTITION p ENGINE MyISAM)', 'InnoDB'],
  ['CREATE TABLE u (id int) ENGINE = FEDERATED', 'InnoDB'],
  ["CREATE TABLE u (engine int) ENGINE 'CSV'", 'InnoDB'],
  ['ALTER TABLE t ENGINE = MERGE', 'InnoDB'],
  ['CREATE TABLE u (id int) UNION = (other.t)', 'UNION'],
  ['CREATE TABLE u (id int) TABLESPACE innodb_system', 'tablespace'],
  ["CREATE TABLE u (id int) ENCRYPTION = 'Y'", 'keyring'],
  ['SET default_storage_engine = CSV', 'InnoDB'],
  ['SET GLOBAL autocommit = 0', 'SET GLOBAL'],
  ['SET autocommit = 0, @@global.autocommit = 0', 'SET GLOBAL'],
  ['SET PERSIST autocommit = 0', 'SET GLOBAL'],
  ['SET PERSIST_ONLY autocommit = 0', 'PERSIST_ONLY'],
  ['SET GLOBAL TRANSACTION ISOLATION LEVEL READ COMMITTED', 'SET GLOBAL'],
  ['SET sql_log_bin = 0', 'replication'],
  ["SET gtid_next = 'ANONYMOUS'", 'gtid_next'],
  ['FLUSH TABLES WITH READ LOCK', 'whole server'],
  ['LOCK INSTANCE FOR BACKUP', 'backup locks'],
  ['CREATE USER someone', 'accounts'],
  ['GRANT SELECT ON t TO someone', 'accounts'],
  ["SET PASSWORD = 'a'", 'accounts'],
  ['KILL 999999', 'KILL'],
  ["XA START 'a'", 'XA'],
  ['CALL other.p()', 'database other'],
  ["CALL p(LOAD_FILE('a.txt'))", 'files'],
  ['DROP FUNCTION other.f', 'database other'],
  ['CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO DO 1', 'an event'],
  ['CREATE VIEW v AS SELECT * FROM other.t', 'database other'],
  ['CREATE VIEW other.v AS SELECT * FROM t', 'database other'],
  ['DROP VIEW v, other.v', 'database other'],
  ["CREATE VIEW v AS SELECT LOAD_FILE('a.txt')", 'files'],
  ['CREATE VIEW v AS SELECT * FROM information_schema.TABLES', 'database information_schema'],
  ["SELECT * FROM JSON_TABLE(LOAD_FILE('a.txt'), '$' COLUMNS (a int PATH '$')) j", 'files'],
  ['ALTER TABLE t EXCHANGE PARTITION p WITH TABLE other.t', ''],
  ['ALTER TABLE t IMPORT TABLESPACE', ''],
  ['SELEC 1', 'could not read'],
  ['/*!40101 SET GLOBAL autocommit = 0 */', 'SET GLOBAL'],
  ['SELECT * FROM t /*!50000 , other.t o */', 'database other'],
  ['SELECT 1 --/**/1', 'two ways'],
  ['SELECT /*+ SET_VAR(sort_buffer_size = 1) */ 1', 'hints'],
  ["SET sql_mode = 'STRICT_ALL_TABLES,no_backslash_escapes'", 'SQL mode'],
  ['SET sql_mode = ANSI', 'SQL mode'],
  ['SET sql_mode = 4', 'SQL mode'],
  ['SET sql_mode = DEFAULT', 'SQL mode'],
  ['SET sql_mode = @@global.sql_mode', 'SQL mode'],
  ["SET sql_mode = CONCAT('ANSI', '_QUOTES')", 'SQL mode'],
  ["SET @m = @@sql_mode; SELECT @M := 'ANSI'; SET sql_mode = @m", 'SQL mode'],
  ['SET NAMES gbk', 'UTF-8'],
  ['SET character_set_client = sjis', 'UTF-8'],
  ['SET collation_connection = big5_bin', 'UTF-8'],
  ['SET CHARACTER SET utf8', 'SET NAMES'],
  ["PREPARE s FROM 'DROP TABLE other.t'", 'database other'],
  ["PREPARE s FROM 'SELECT 1 /*!99999 FROM other.t */'", 'comment'],
  ["SET @q = CONCAT('DROP TABLE other', '.t'); PREPARE s FROM @q", 'not known beforehand'],
  ["SET @q = 'DO 1'; SELECT n INTO @q FROM t; PREPARE s FROM @q", 'not known beforehand'],
  ["SET @q = 'DO 1'; CALL p(@q); PREPARE s FROM @q", 'not known beforehand'],
  ["SET @e = 'DO 1', @é = 'DROP TABLE other.t'; PREPARE s FROM @e", 'not known beforehand'],
  ["PREPARE a FROM 'SET @q = ''DROP TABLE other.t'''; EXECUTE a; PREPARE s FROM @q", 'database other'],
];

/** The guard's refusals; none for a transcript that it passes. */
export function refusalsOf(text, { version = 80408, files = {} } = {}) {
  try {
    admit(readTranscript(text, { include: (file) => ({ file, text: files[file] }) }), version);
    return [];
  } catch (error) {
    if (error instanceof Refused) return error.refusals;
    throw error;
  }
}

/** What is sent for each step. */
export function sent(text, version = 80408) {
  return admit(readTranscript(text), version).transcript.script.map(({ sql }) => sql);
}

export function expectation(text, { version = '8.4.8', variables = {}, ...options } = {}) {
  const [major, minor, patch] = version.split('.').map((part) => Number.parseInt(part, 10));
  const facts = {
    version,
    number: major * 10000 + minor * 100 + patch,
    variables: new Map(Object.entries({ sql_mode: 'STRICT_TRANS_TABLES', ...variables })),
    showsLocks: true,
  };
  const result = expectationFor(readTranscript(text), facts, options);
  return { ...result, steps: [...stepsJson(result.trace)] };
}

/** Compares the simulation with a server that did the same, but for what `change` does to its steps. */
export function compared(text, change) {
  const { trace, transcript, steps } = expectation(text);
  const real = structuredClone(steps).map((step, at) => ({ ...step, sql: trace.steps[at].execution.entry.sql }));
  change(real);
  return new Comparison(trace, masksFor(transcript)).of(real);
}
