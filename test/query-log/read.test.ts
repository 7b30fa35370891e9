import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { QueryLogReader } from '../../server/query-log/read.js';

/** Each was written by the real library, and its general log by the MySQL 8.4 that it talked to. */
const fixture = (name) => readFileSync(new URL(`../fixtures/query-log/${name}.log`, import.meta.url), 'utf8');

function read(text, piece = text.length) {
  const transactions = [];
  const reader = new QueryLogReader((transaction) => transactions.push(transaction));
  for (let at = 0; at < text.length; at += piece) reader.push(text.slice(at, at + piece));
  const log = reader.end();
  const stories = transactions.map(
    ({ statements, autocommit, end }) =>
      `${statements.map(({ sql }) => sql.replace(/\s+/g, ' ')).join('; ')} / ${autocommit ? 'alone' : end}`,
  );
  return { ...log, transactions, stories };
}

const general = (...lines) =>
  lines.map((line) => `2026-01-02T03:04:05.000001Z\t${/^\d/.test(line) ? line : `7 Query\t${line}`}\n`).join('');
const [A, B, C] = [1, 2, 3].map((id) => `DELETE FROM t WHERE id = ${id}`);

test.each([
  ['sqlalchemy', 'sqlalchemy', 'SQLAlchemy'],
  ['sequelize', 'sequelize', 'Sequelize'],
  ['typeorm', 'typeorm', 'TypeORM'],
  ['rails', 'rails', 'Rails'],
  ['rails-binds', 'rails', 'Rails'],
])('the log %s gives the transactions that the server saw', (own, server, format) => {
  const loosely = ({ stories, transactions }) => [
    stories.map((story) => story.replace(/\bfalse\b/gi, '0').replace(/[' ]|\.0+\b/g, '')),
    transactions.map(({ isolation }) => isolation),
  ];
  const log = read(fixture(own));
  expect([log.format, log.transactions.length > 3]).toEqual([format, true]);
  expect(loosely(log)).toEqual(loosely(read(fixture(`${server}.general`))));
  expect(read(fixture(own).replaceAll('\n', ' \r\n'), 7).transactions).toEqual(log.transactions);
});

test("Rails's arrows and sqlcommenter's tags name the source, and cached reads never reached the server", () => {
  expect(read(fixture('rails')).transactions[1].statements[0]).toMatchObject({
    line: 11,
    source: { file: 'app/models/account.rb', line: 8 },
  });
  expect(read(general(`${A} /*controller='x',file='app%2Fviews.py%3A12'*/`)).transactions[0].statements).toEqual([
    { sql: A, line: 1, source: { file: 'app/views.py', line: 12 } },
  ]);
  expect(
    read(`  CACHE T Load (0.0ms)  SELECT * FROM t\n  Rendered a.html\n  SQL (0.1ms)  ${A}\nCompleted 200 OK`).stories,
  ).toEqual([`${A} / alone`]);
});

const spring = (thread, logger, message) =>
  `2026-01-02T03:04:05.006Z DEBUG 41 --- [${thread}] ${logger} : ${message}\n`;

test.each([
  [
    'Django',
    `(0.000) BEGIN; args=None; alias=default\nDEBUG (0.001) \n  UPDATE t SET v = 'a; args=b'\n  WHERE id = 1; args=('a',); alias=default\nok\n(0.000) COMMIT; args=None; alias=default`,
    ["UPDATE t SET v = 'a; args=b' WHERE id = 1 / commit"],
  ],
  [
    'Hibernate',
    [
      spring('exec-1', 'o.h.e.t.internal.TransactionImpl', 'begin'),
      spring('exec-1', 'org.hibernate.SQL', '\n    update\n        t \n    set\n        v=? \n    where\n        id=?'),
      spring('exec-2', 'org.hibernate.SQL', 'delete from t where id=?'),
      spring('exec-1', 'org.hibernate.orm.jdbc.bind', 'binding parameter (1:VARCHAR) <- [12]'),
      spring('exec-2', 'o.h.type.descriptor.sql.BasicBinder', 'binding parameter [1] as [BIGINT] - [9]'),
      spring('exec-1', 'org.hibernate.orm.jdbc.bind', 'binding parameter (2:BIGINT) <- [1]'),
      spring('exec-1', 'org.hibernate.orm.jdbc.bind', 'binding parameter (1:VARCHAR) <- [null]'),
      spring('exec-1', 'org.hibernate.orm.jdbc.bind', 'binding parameter (2:BIGINT) <- [2]'),
      spring(
        'exec-1',
        'j.i.AbstractLogicalConnectionImplementor',
        'Transaction committed via JDBC Connection.commit()',
      ),
    ].join(''),
    ['delete from t where id=9 / alone', "update t set v='12' where id=1; update t set v=NULL where id=2 / commit"],
  ],
  [
    'Laravel',
    [
      'BEGIN',
      'BEGIN',
      'update t set v = ? where id = ? {"bindings":["a \\"[b]",1],"time":0.5}',
      'delete from t where id = ? [2]',
      'COMMIT',
      'ROLLBACK',
    ]
      .map((line) => `[2026-01-02 03:04:05] testing.DEBUG: ${line}  \n`)
      .join(''),
    [`update t set v = 'a "[b]' where id = 1; delete from t where id = 2 / commit`],
  ],
  [
    'Prisma',
    'Query: BEGIN\nParams: []\nQuery: UPDATE `db`.`T` SET `at` = ? WHERE `id` = ?\nParams: ["2026-01-02 03:04:05.678 UTC",1]\nDuration: 1ms\nQuery: COMMIT\nParams: []',
    ["UPDATE `db`.`T` SET `at` = '2026-01-02 03:04:05.678' WHERE `id` = 1 / commit"],
  ],
  [
    'slow',
    [
      [8, 'BEGIN'],
      [9, B],
      [8, "UPDATE t\nSET v = 'a;b'"],
      [8, 'COMMIT'],
    ]
      .map(
        ([id, sql]) =>
          `# Time: 2026-01-02T03:04:05Z\n# User@Host: a[a] @ localhost []  Id: ${id}\n# Query_time: 0.1\nuse db;\nSET timestamp=17;\n${sql};\n`,
      )
      .join(''),
    [`${B} / alone`, "UPDATE t SET v = 'a;b' / commit"],
  ],
])('%s', (format, text, stories) => {
  expect(read(text)).toMatchObject({ format, stories });
});

describe('cutting', () => {
  test('follows autocommit, prepared statements, DDL and closing', () => {
    const log = general(
      'SET autocommit=0',
      '7 Prepare\tDELETE FROM t WHERE id = ?',
      `7 Execute\t${A}`,
      'COMMIT',
      B,
      'ALTER TABLE t ADD w int',
      C,
      '7 Quit\t',
      `8 Query\t${A}; ${B}`,
    );
    expect(read(log)).toMatchObject({
      stories: [`${A} / commit`, `${B} / commit`, `${A} / alone`, `${B} / alone`, `${C} / rollback`],
      definitions: ['ALTER TABLE t ADD w int'],
    });
  });

  test("keeps each connection's level, and a bare SET TRANSACTION for one transaction", () => {
    const log = general(
      "SET SESSION transaction_isolation = 'READ-COMMITTED'",
      'SET TRANSACTION ISOLATION LEVEL SERIALIZABLE',
      'BEGIN',
      A,
      'COMMIT',
      B,
      `8 Query\t${C}`,
    );
    expect(read(log).transactions.map(({ isolation }) => isolation)).toEqual([
      'SERIALIZABLE',
      'READ COMMITTED',
      undefined,
    ]);
  });

  test("finds the application's transactions under the two levels of a Django TestCase", () => {
    const testCase = (n, ...inner) => [
      `SAVEPOINT \`s1_x${n}\``,
      ...inner,
      `ROLLBACK TO SAVEPOINT \`s1_x${n}\``,
      `RELEASE SAVEPOINT \`s1_x${n}\``,
    ];
    const log = general(
      'set autocommit=0',
      ...testCase(1, C, 'SAVEPOINT `s1_x2`', A, B, 'RELEASE SAVEPOINT `s1_x2`'),
      ...testCase(3, B, A),
      'rollback',
    );
    expect(read(log).stories).toEqual([`${C} / alone`, `${A}; ${B} / commit`, `${B} / alone`, `${A} / alone`]);
  });

  test('a rollback with no savepoint is a test only if others are', () => {
    const plain = ['BEGIN', A, B, 'ROLLBACK'];
    expect(read(general(...plain)).stories).toEqual([`${A}; ${B} / rollback`]);
    expect(read(general(...plain, 'BEGIN', 'SAVEPOINT s', C, 'RELEASE SAVEPOINT s', 'ROLLBACK')).stories).toEqual([
      `${A} / alone`,
      `${B} / alone`,
      `${C} / commit`,
    ]);
  });
});

test.each([
  ['prisma:query BEGIN\nprisma:query DELETE FROM t WHERE id = ?\nprisma:query COMMIT', 'e.params'],
  ['Executing (a): START TRANSACTION;\nExecuting (a): UPDATE t SET v=? WHERE id = ?', 'logQueryParameters'],
  ['Hibernate: delete from t where id=?', 'org.hibernate.orm.jdbc.bind'],
  ['[2026-01-02 03:04:05] local.INFO: delete from t', 'TransactionBeginning'],
  [`query: START TRANSACTION\nquery: ${A}\nquery: START TRANSACTION\nquery: ${B}`, 'one at a time'],
])('what %j lacks is a gap, with its setting', (text, setting) => {
  expect(read(text).notes).toContainEqual(
    expect.objectContaining({ gap: true, message: expect.stringContaining(setting) }),
  );
});

test('another text is refused with the formats that are known', () => {
  expect(() => read('SELECT 1;')).toThrow(/no query log.*Rails/);
});
