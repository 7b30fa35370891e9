import { describe, expect, test } from 'vitest';
import { read, TABLE } from './helper.js';

describe('a client paste', () => {
  test.each([
    'mysql> ',
    'mysql>',
    'MariaDB [shop]> ',
    'MySQL [(none)]> ',
    'mysql root@localhost:shop> ',
    'root@localhost [t1]> ',
    '(root@db1) [shop] 10:01:02> ',
    'root@127.0.0.1 : shop 10:01:02> ',
    ' MySQL  localhost:3306 ssl  shop  SQL > ',
    'mysql&gt; ',
    'shop> ',
  ])('with the prompt %j', (prompt) => {
    const { steps, pasted, problems } = read(
      `-- T1\n${prompt}DELETE\n    -> FROM t;\nQuery OK, 2 rows affected (0.01 sec)\n\n${prompt}\n${prompt}COMMIT;\n${prompt}`,
    );
    expect({ steps, problems }).toEqual({ steps: ['T1: DELETE FROM t', 'T1: COMMIT'], problems: [] });
    expect(pasted[0]).toEqual({ status: 'affected', affected: 2 });
  });

  const rows = {
    status: 'rows',
    columns: ['id', 'v'],
    rows: [
      ['1', null],
      ['5', 'commit;'],
    ],
  };
  test.each([
    [
      '+----+---------+\n| id | v       |\n+----+---------+\n|  1 | NULL    |\n|  5 | commit; |\n+----+---------+\n2 rows in set (0.00 sec)',
      rows,
    ],
    ['+----+---+\n\n| id | v |\n\n+----+---+\n\n| 1 | NULL |\n\n| 5 | commit; |\n\n+----+---+', rows],
    [
      '╒════╤═══╕\n│ id │ v │\n╞════╪═══╡\n│ 1 │ <null> │\n├────┼───┤\n│ 5 │ commit; │\n╘════╧═══╛\n2 rows in set\nTime: 0.004s',
      rows,
    ],
    [
      '*************************** 1. row ***************************\nid: 1\n v: NULL\n*************************** 2. row ***************************\nid: 5\n v: commit;\n2 rows in set (0.00 sec)',
      rows,
    ],
    [
      '***************************[ 1. row ]***************************\nid | 1\nv  | <null>\n***************************[ 2. row ]***************************\nid | 5\nv  | commit;\n2 rows in set',
      rows,
    ],
    ['+----+\n| id |\n+----+\n|  1 |\n+----+\n9 rows in set (0.00 sec)', { count: 9 }],
    ['Empty set, 1 warning (0.00 sec)', { status: 'rows', count: 0 }],
    ['Query OK, 1 row affected (0.00 sec)\nRows matched: 1  Changed: 1  Warnings: 0', { affected: 1 }],
    ['ERROR 40001: Deadlock found when trying to get lock', { code: 1213 }],
    ['3 row(s) affected', { affected: 3 }],
    ["ERROR 1062 (23000): Duplicate entry '1' for key 't.PRIMARY'", { code: 1062 }],
    ["(1213, 'Deadlock found when trying to get lock; try restarting transaction')", { code: 1213 }],
    ['Error Code: 1213. Deadlock found when trying to get lock; try restarting transaction', { code: 1213 }],
    ['-- ERROR 1213 (40001): Deadlock found', { code: 1213 }],
  ])('with the output %j', (output, result) => {
    expect(read(`T1> SELECT 1\n${output}\nT2> COMMIT;`)).toMatchObject({
      steps: ['T1: SELECT 1', 'T2: COMMIT'],
      pasted: [result, undefined],
      problems: [],
    });
  });

  test('gives a late answer to the statement that waited, and several answers to several statements', () => {
    const { pasted } = read(
      '-- T1\nmysql> DELETE FROM t;\n-- T2\nmysql> BEGIN; DELETE FROM u;\nQuery OK, 0 rows affected\nQuery OK, 7 rows affected\n-- T1\nQuery OK, 2 rows affected (9.1 sec)',
    );
    expect(pasted.map((result) => result.affected)).toEqual([2, 0, 7]);
  });

  test.each([
    'ERROR 1205 (HY000): Lock wait timeout exceeded; try restarting transaction',
    '^C^C -- query aborted\nERROR 1317 (70100): Query execution was interrupted',
    'ERROR 1205 (HY000): Lock wait timeout exceeded\n-- @timeout',
  ])('ends a wait at %j', (output) => {
    expect(read(`T1> DELETE FROM t;\n${output}\nT1> COMMIT;`).steps).toEqual([
      'T1: DELETE FROM t',
      'T1: @timeout',
      'T1: COMMIT',
    ]);
  });

  test('tells terminals apart by their greetings, and rolls back the one that quits', () => {
    const greeting = (id) =>
      `$ mysql -u root shop\nWelcome to the MySQL monitor.  Commands end with ; or \\g.\nYour MySQL connection id is ${id}\nServer version: 5.7.44-log MySQL Community Server (GPL)\n\nType 'help;' or '\\h' for help.\n`;
    const { steps, transcript } = read(
      `${TABLE}${greeting(8)}mysql> BEGIN;\nmysql> exit\nBye\n${greeting(9)}mysql> DELETE FROM t;`,
    );
    expect(steps).toEqual(['conn8: BEGIN', 'conn8: ROLLBACK', 'conn9: DELETE FROM t']);
    expect([transcript.pastedServer.value, transcript.server]).toEqual(['5.7.44', undefined]);
  });

  test('runs nothing that a deadlock log quotes', () => {
    const log =
      '------\nLATEST DETECTED DEADLOCK\n------\n*** (1) TRANSACTION:\nTRANSACTION 9, ACTIVE 1 sec\nMySQL thread id 4, query id 5 root\nDELETE FROM t\n*** (1) WAITING FOR THIS LOCK TO BE GRANTED:\n 0: len 4; hex 80000001; asc     ;;\n*** (2) TRANSACTION:\nMySQL thread id 5, query id 6 root\nDELETE FROM u\n*** WE ROLL BACK TRANSACTION (2)';
    expect(read(`T1: BEGIN;\n${log}\nCOMMIT;`)).toMatchObject({ steps: ['T1: BEGIN', 'T1: COMMIT'], problems: [] });
  });
});

describe('the output of SHOW CREATE TABLE', () => {
  const table = 'CREATE TABLE `t` (\n  `id` int NOT NULL,\n  PRIMARY KEY (`id`)\n) ENGINE=InnoDB';
  test.each([
    `mysql> SHOW CREATE TABLE t\\G\n*************************** 1. row ***************************\n       Table: t\nCreate Table: ${table}\n1 row in set (0.00 sec)`,
    `mysql> show create table t;\n+-------+--------------+\n| Table | Create Table |\n+-------+--------------+\n| t     | ${table} |\n+-------+--------------+\n1 row in set (0.00 sec)`,
    `+-------+--------------+\n| Table | Create Table |\n+-------+--------------+\n| t     | ${table.replaceAll('\n', ' |\n|       | ')} |\n+-------+--------------+`,
    `Create Table: ${table}`,
    `| t | ${table} |`,
    `Table\tCreate Table\nt\t${table.replaceAll('\n', '\\n')}`,
    table,
  ])('is set-up: %j', (text) => {
    const { transcript, steps, problems } = read(`${text}\nINSERT INTO t VALUES (1);\nSession 1\nBEGIN;`);
    expect(transcript.setup.map(({ sql }) => sql)).toEqual([table, 'INSERT INTO t VALUES (1)']);
    expect({ steps, problems }).toEqual({ steps: ['S1: BEGIN'], problems: [] });
  });

  test('puts parents first, and yields to a statement that creates the table', () => {
    const shown = (name, rest) => `Create Table: CREATE TABLE \`${name}\` (a int${rest}) ENGINE=InnoDB\n`;
    const { setup } = read(
      `CREATE TABLE x (a int);\n${shown('x', '')}${shown('c', ' REFERENCES `p` (a)')}${shown('p', '')}`,
    );
    expect(setup.map((sql) => sql.split(' ')[2])).toEqual(['x', '`p`', '`c`']);
  });

  test('is filled with the rows of a pasted SELECT *', () => {
    const { setup, problems } = read(
      `${table};\n-- T1\nmysql> select * from t;\n+----+\n| id |\n+----+\n| 1 |\n| it's |\n+----+`,
    );
    expect(setup[1]).toBe("INSERT INTO t (`id`) VALUES (1), ('it''s')");
    expect(problems).toEqual(['7 assumed: No statement fills t, so it starts with the rows shown here.']);
  });
});

describe('a table of sessions', () => {
  const STORY = ['1: BEGIN', '1: UPDATE t SET v = 1', '2: DELETE FROM t', '1: COMMIT'];
  test.each([
    '| T1 | T2 |\n|:--|:--|\n| BEGIN;<br>UPDATE t SET v = 1; | |\n| | DELETE FROM t; <br/> **blocks** |\n| COMMIT; | unblocked |',
    'Session A | Session B\n--- | ---\n`BEGIN` `UPDATE t SET v = 1` |\n | `DELETE FROM t` (waits)\n<code>COMMIT</code> |',
    '| 时刻 | 事务A | 事务B | 说明 |\n|-|-|-|-|\n| T1 | BEGIN | | 开始 |\n| T2 | UPDATE t SET v = 1 | | |\n| T3 | | DELETE FROM t（阻塞） | 等待 |\n| T4 | COMMIT | 执行成功 | |',
    '| Alice | Cron job |\n|---|---|\n| BEGIN | |\n| UPDATE t SET v = 1 | |\n| | DELETE FROM t |\n| COMMIT | |',
    '| Session 1 (REPEATABLE READ) | Session 2 (autocommit) |\n|---|---|\n| mysql> BEGIN;<br>Query OK, 0 rows affected | - |\n| mysql> UPDATE t<br>-> SET v = 1; | mysql> DELETE FROM t; |\n| mysql> COMMIT; | |',
    '| # | Session | Statement | Result |\n|---|---|---|---|\n| 1 | A | `BEGIN` | ok |\n| 2 | | `UPDATE t SET v = 1` | |\n| 3 | B | `DELETE FROM t` | waits |\n| 4 | A | `COMMIT` | |',
    '+------+-----------+---------------+\n| time | trx1      | trx2          |\n+------+-----------+---------------+\n| 1    | BEGIN;    |               |\n| 2    | UPDATE t  |               |\n|      | SET v = 1; |              |\n| 3    |           | DELETE FROM t; |\n| 4    | COMMIT;   |               |\n+------+-----------+---------------+',
    '+-----------+----------+\n| thread_id | argument |\n+-----------+----------+\n| 11 | BEGIN |\n| 11 | UPDATE t SET v = 1 |\n| 12 | DELETE FROM t |\n| 11 | COMMIT |\n+-----------+----------+',
    'Step\tSession 1\tSession 2\n1\tBEGIN;\t\n2\tUPDATE t SET v = 1;\n3\t\tDELETE FROM t;\n4\tCOMMIT;\t',
    'Session 1            Session 2\n---------            ---------\nBEGIN;\nUPDATE t\n  SET v = 1;\n                     DELETE FROM t;\n                     (blocks)\n\nCOMMIT;              Query OK, 2 rows affected',
    '-- T1                  -- T2\nBEGIN\nUPDATE t SET v = 1     DELETE\n                       FROM t\nCOMMIT',
  ])('%j', (table) => {
    const { story, problems, sources } = read(
      `${TABLE}\n${table}\n\nThat is all there is to it, as the table above shows.`,
    );
    expect({ story, problems }).toEqual({ story: STORY, problems: [] });
    expect(sources[3]).toMatch(/^COMMIT;?$/);
  });

  test('says when a statement stands in no column of a session', () => {
    const { problems } = read('| A | B | Note |\n|-|-|-|\n| BEGIN | | DELETE FROM t; |');
    expect(problems).toEqual([expect.stringMatching(/^3 unreadable: .* no session's column/)]);
  });

  test('keeps the bars of its statements', () => {
    const { sql } = read("| A | B |\n|-|-|\n| SELECT 1 \\| 2, 'a\\|b' | |\n| | SELECT 'c|d' &lt; 1 || 2 |");
    expect(sql).toEqual(["SELECT 1 | 2, 'a|b'", "SELECT 'c|d' < 1 || 2"]);
  });

  test("gives a column's results to its own statements", () => {
    const { pasted } = read(
      '| A | B |\n|-|-|\n| DELETE FROM t; | |\n| | DELETE FROM u; |\n| ERROR 1213 (40001): Deadlock | Query OK, 1 row affected |',
    );
    expect(pasted).toEqual([
      { status: 'error', code: 1213 },
      { status: 'affected', affected: 1 },
    ]);
  });
});

test('Markdown: titles of fences name sessions, and programs are not run', () => {
  const { steps, problems } = read(
    '# Deadlock\n~~~sql title="Session 1"\nBEGIN\n~~~\n```java\nint a = 1;\nrun("DELETE FROM t WHERE id = 1");\n```\n## Session 2 deletes:\n- item\n\n  ```\n  DELETE FROM t\n  ```',
  );
  expect(steps).toEqual(['S1: BEGIN', 'S2: DELETE FROM t']);
  expect(problems).toEqual([]);
});

test.each([
  ['2025-01-31T10:00:01.000001+08:00\t', '2025-01-31T10:00:02.000001Z\t'],
  ['250131  9:00:01\t', '\t\t'],
])('the general log, with the times %j', (first, later) => {
  const entries = [
    '   8 Connect\troot@localhost on shop',
    '   8 Query\tselect @@version_comment limit 1',
    '   8 Query\t/* app */ BEGIN',
    '   9 Prepare\tDELETE FROM t\nWHERE id = ?',
    '   9 Execute\tDELETE FROM t\nWHERE id = 1',
    '   9 Close stmt\t',
    '   8 Quit\t',
    '123456 Query\tSELECT 1',
    '   9 Quit\t',
  ];
  const log = `/usr/sbin/mysqld, Version: 8.0.32 (MySQL). started with:\nTcp port: 3306  Unix socket: /tmp/mysql.sock\nTime                 Id Command    Argument\n${first}${entries.join(`\n${later}`)}`;
  expect(read(TABLE + log)).toMatchObject({
    steps: ['conn8: BEGIN', 'conn9: DELETE FROM t WHERE id = 1', 'conn8: ROLLBACK', 'conn123456: SELECT 1'],
    problems: [],
  });
});

test('mysql-test', () => {
  const { steps, setup, pasted, problems } = read(`--source include/have_innodb.inc
--echo # Session 9: SELECT 1;
${TABLE}BEGIN;
--connect (locker, localhost, root,,)
--send DELETE FROM t
connect(other,localhost,root,,);
let $wait_condition=
  SELECT COUNT(*) = 1 FROM information_schema.processlist;
--source include/wait_condition.inc
send
UPDATE t SET v = 1;
--connection default
--sleep 1
--error ER_DUP_ENTRY
INSERT INTO t VALUES (1, 0);
connection locker;
--error ER_LOCK_WAIT_TIMEOUT
reap;
-- connection other
--error 0,ER_LOCK_DEADLOCK
--reap
connection default;
COMMIT;
disconnect locker;
--disconnect other`);
  expect(steps).toEqual([
    'default: BEGIN',
    'locker: DELETE FROM t',
    'other: UPDATE t SET v = 1',
    'default: INSERT INTO t VALUES (1, 0)',
    'locker: @timeout',
    'default: COMMIT',
  ]);
  expect(pasted.map((result) => result?.code)).toEqual([undefined, 1205, undefined, 1062, undefined, undefined]);
  expect([setup.length, problems]).toEqual([2, []]);
});
