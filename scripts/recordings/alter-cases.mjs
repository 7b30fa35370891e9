// Every kind of ALTER TABLE, on every kind of table: what alter-record.mjs asks a server, and the tests ask the engine.
const COLUMNS = `a int NOT NULL, b int, k int, s varchar(20), si varchar(20), l varchar(100),
  m varchar(20) CHARACTER SET latin1, u varchar(20) CHARACTER SET utf8, ui varchar(20) CHARACTER SET utf8, c char(5),
  e enum('x','y'), st set('x','y'), d decimal(8,2), ts datetime, x text, vb varbinary(20), pid int, qid int,
  KEY k (k), KEY si (si), KEY ui (ui), KEY pid (pid)`;
const PARENT = 'CREATE TABLE p (id int PRIMARY KEY)';
const PARENTS = [PARENT, 'INSERT INTO p VALUES (1)'];
const ROWS = 'INSERT INTO t (id, a, b, pid) VALUES (1, 1, 1, 1), (2, 2, 2, 1)';

const table = (more, options = '', id = 'id int NOT NULL PRIMARY KEY') =>
  `CREATE TABLE t (${[id, COLUMNS, more].filter(Boolean).join(', ')}) CHARSET utf8mb4 ${options}`;
const child = (action) => [
  ...PARENTS,
  table(`CONSTRAINT up FOREIGN KEY (pid) REFERENCES p (id) ${action}`),
  'CREATE TABLE c (id int PRIMARY KEY, tid int, CONSTRAINT down FOREIGN KEY (tid) REFERENCES t (id))',
  ROWS,
];
const lines = (text) => text.trim().split(/\s*\n\s*/);

/** Asked of every table. `!` turns `foreign_key_checks` off. */
const COMMON = lines(`
  ADD COLUMN n int
  ADD COLUMN n int AFTER a
  DROP COLUMN b
  CHANGE b n int
  MODIFY b bigint
  MODIFY b int NOT NULL
  MODIFY b int FIRST
  MODIFY s varchar(30)
  MODIFY e enum('x','y','z')
  ALTER b SET DEFAULT 1
  ADD INDEX n (b)
  DROP INDEX k
  RENAME INDEX k TO n
  RENAME TO n
  COMMENT = 'n'
  FORCE
  ADD FULLTEXT n (l)
  ADD COLUMN n int AS (a + 1) VIRTUAL
`);

const MORE = lines(`
  ADD COLUMN n int NOT NULL DEFAULT 5
  ADD COLUMN n int FIRST
  ADD COLUMN n text
  ADD COLUMN n datetime DEFAULT CURRENT_TIMESTAMP
  ADD COLUMN n int DEFAULT (a + 1)
  ADD COLUMN n int AS (a + 1) STORED
  ADD COLUMN n int NOT NULL AUTO_INCREMENT, ADD UNIQUE n (n)
  ADD COLUMN n int, ADD INDEX n (n)
  ADD COLUMN n int, ADD INDEX n (b)
  ADD COLUMN n int, DROP INDEX k
  ADD COLUMN n int, DROP COLUMN b
  ADD COLUMN n int, ALTER b SET DEFAULT 1
  ADD COLUMN n int, MODIFY s varchar(30)
  ADD COLUMN n int, MODIFY b bigint
  ADD COLUMN n int, CHANGE b o int
  ADD COLUMN n int, COMMENT = 'n'
  ADD COLUMN n int, RENAME TO n
  ADD COLUMN n int, ADD COLUMN o int AS (a + 1) VIRTUAL
  ADD COLUMN n int CHECK (n > 0)
  DROP COLUMN k
  RENAME COLUMN b TO n
  CHANGE k n int
  CHANGE pid n int
  CHANGE id n int NOT NULL
  MODIFY b int
  MODIFY b int COMMENT 'n'
  MODIFY b int DEFAULT 3
  MODIFY b int(5)
  MODIFY b int unsigned
  MODIFY b smallint
  MODIFY b int AFTER a
  MODIFY a int NULL
  MODIFY id int NOT NULL AUTO_INCREMENT
  MODIFY s varchar(63)
  MODIFY s varchar(64)
  MODIFY s varchar(10)
  MODIFY s text
  MODIFY si varchar(30)
  MODIFY l varchar(300)
  MODIFY m varchar(255) CHARACTER SET latin1
  MODIFY m varchar(256) CHARACTER SET latin1
  MODIFY m varchar(20) CHARACTER SET utf8mb4
  MODIFY u varchar(20) CHARACTER SET utf8mb4
  MODIFY ui varchar(20) CHARACTER SET utf8mb4
  MODIFY s varchar(20) COLLATE utf8mb4_bin
  MODIFY si varchar(20) COLLATE utf8mb4_bin
  MODIFY vb varbinary(40)
  MODIFY c char(6)
  MODIFY x mediumtext
  MODIFY d decimal(9,2)
  MODIFY ts datetime(3)
  MODIFY ts datetime DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP
  MODIFY e enum('z','x','y')
  MODIFY e enum('x')
  MODIFY st set('x','y','z')
  MODIFY st set('x','y','3','4','5','6','7','8','9')
  ALTER b DROP DEFAULT
  ALTER b SET INVISIBLE
  ADD UNIQUE n (a)
  ADD INDEX n (x(10))
  ADD INDEX n ((a + 1))
  ADD FULLTEXT n (l), ADD FULLTEXT o (s)
  DROP INDEX k, ADD INDEX k (k, b)
  DROP INDEX k, ADD INDEX n (k)
  ALTER INDEX k INVISIBLE
  DROP PRIMARY KEY
  DROP PRIMARY KEY, ADD PRIMARY KEY (id, a)
  ADD CONSTRAINT n FOREIGN KEY (qid) REFERENCES p (id)
  !ADD CONSTRAINT n FOREIGN KEY (qid) REFERENCES p (id)
  !ADD CONSTRAINT n FOREIGN KEY (k) REFERENCES p (id)
  ADD CONSTRAINT n CHECK (a > 0)
  ADD CONSTRAINT n CHECK (a > 0) NOT ENFORCED
  AUTO_INCREMENT = 100
  ENGINE = InnoDB
  ROW_FORMAT = COMPACT
  STATS_PERSISTENT = 0
  DEFAULT CHARSET = latin1
  CONVERT TO CHARACTER SET latin1
  CONVERT TO CHARACTER SET utf8mb4
  DISABLE KEYS
  ORDER BY a
  PARTITION BY HASH (id) PARTITIONS 2
`);

const ALL = [...COMMON, ...MORE];

const TABLES = {
  plain: [[...PARENTS, table(), ROWS], ALL],
  fulltext: [
    [...PARENTS, table('f text, FULLTEXT f (f)'), ROWS],
    [...ALL, 'DROP INDEX f', 'DROP COLUMN f', 'CHANGE f n text'],
  ],
  spatial: [
    [
      ...PARENTS,
      table('g point NOT NULL, h point NOT NULL, SPATIAL g (g)'),
      'INSERT INTO t (id, a, b, g, h) VALUES (1, 1, 1, POINT(0, 0), POINT(0, 0)), (2, 2, 2, POINT(0, 0), POINT(0, 0))',
    ],
    [...ALL, 'DROP INDEX g', 'DROP COLUMN g', 'ADD SPATIAL n (h)'],
  ],
  foreign: [child(''), [...ALL, 'DROP FOREIGN KEY up', 'DROP FOREIGN KEY up, DROP COLUMN pid', 'MODIFY pid bigint']],
  cascading: [child('ON DELETE CASCADE'), [...COMMON, 'DROP FOREIGN KEY up']],
  counter: [
    [table('', '', 'id int NOT NULL AUTO_INCREMENT PRIMARY KEY'), ROWS],
    [...COMMON, 'AUTO_INCREMENT = 100', 'MODIFY id int NOT NULL', 'MODIFY id bigint NOT NULL AUTO_INCREMENT'],
  ],
  keyless: [
    [table('', '', 'id int NOT NULL'), ROWS],
    [
      ...COMMON,
      'ADD PRIMARY KEY (id)',
      'ADD PRIMARY KEY (b)',
      'ADD UNIQUE n (a)',
      'ADD COLUMN n int NOT NULL AUTO_INCREMENT PRIMARY KEY',
    ],
  ],
  compressed: [[table('', 'ROW_FORMAT=COMPRESSED'), ROWS], COMMON],
  generated: [
    [table('v int AS (a + 1) VIRTUAL, w int AS (a + 2) STORED'), ROWS],
    [
      ...COMMON,
      'DROP COLUMN v',
      'DROP COLUMN w',
      'ADD INDEX n (v)',
      'CHANGE v n int AS (a + 1) VIRTUAL',
      'MODIFY v int AS (a + 3) VIRTUAL',
      'MODIFY w int AS (a + 3) STORED',
    ],
  ],
  checked: [
    [table('CONSTRAINT positive CHECK (a > 0)'), ROWS],
    ['ADD COLUMN n int', 'DROP CONSTRAINT positive', 'ALTER CHECK positive NOT ENFORCED'],
  ],
  hashed: [
    [table('', 'PARTITION BY HASH (id) PARTITIONS 2'), ROWS],
    [...COMMON, 'ADD PARTITION PARTITIONS 1', 'COALESCE PARTITION 1', 'REMOVE PARTITIONING'],
  ],
  ranged: [
    [table('', 'PARTITION BY RANGE (id) (PARTITION p0 VALUES LESS THAN (2), PARTITION p1 VALUES LESS THAN (9))'), ROWS],
    [
      'ADD PARTITION (PARTITION p2 VALUES LESS THAN (20))',
      'DROP PARTITION p0',
      'TRUNCATE PARTITION p0',
      'REORGANIZE PARTITION p1 INTO (PARTITION p1 VALUES LESS THAN (5), PARTITION p2 VALUES LESS THAN (9))',
    ],
  ],
};

export const CLAUSES = ['DEFAULT', 'INSTANT', 'INPLACE', 'COPY'].flatMap((algorithm) =>
  ['DEFAULT', 'NONE', 'SHARED', 'EXCLUSIVE'].map((lock) => ({ algorithm, lock })),
);

/** `sql` writes the statement, with or without one of the CLAUSES. `related` are the tables that it may lock too. */
export const CASES = Object.entries(TABLES).flatMap(([kind, [setup, changes]]) =>
  changes.map((written) => {
    const change = written.replace(/^!/, '');
    const separator = /^(PARTITION BY|REMOVE PART)/.test(change) ? ' ' : ', ';
    const isChild = setup.some((sql) => sql.includes('REFERENCES'));
    return {
      name: `${kind}: ${written}`,
      setup,
      settings: `SET foreign_key_checks = ${written === change ? 1 : 0}`,
      related: isChild ? ['c', 'p'] : change.includes('REFERENCES') ? ['p'] : [],
      sql: (clause) =>
        `ALTER TABLE t ${clause ? `ALGORITHM=${clause.algorithm}, LOCK=${clause.lock}${separator}` : ''}${change}`,
    };
  }),
);
