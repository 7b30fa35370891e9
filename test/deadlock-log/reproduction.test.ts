import { describe, expect, test } from 'vitest';
import {
  explained,
  fixturesIn,
  recordedLogs,
  reproduced,
  SEAT,
  SHOP,
  shape,
  shopLog,
  statusAfter,
  withoutDumps,
} from './helper.js';

/** Read from the text of a log, so that it owes nothing to the search's own comparison. */
const waitsIn = (log) =>
  [
    ...log.matchAll(
      /GRANTED:\n(?:RECORD LOCKS.* index `?([^\s`]+)`? of table|TABLE LOCK table) `\w+`\.(\S+).* trx id \d+ (.*)/g,
    ),
  ]
    .map((match) => match.slice(1).join(' '))
    .sort();

function expectReproduced(log, schema, options = {}) {
  const attempt = reproduced(log, schema, options);
  expect(attempt.reason).toBeUndefined();
  expect(waitsIn(statusAfter(attempt.reproduction.text))).toEqual(waitsIn(log));
  expect(waitsIn(log).length).toBeGreaterThan(1);
  return attempt.reproduction;
}

const RECORDED = recordedLogs(['core', 'field']);
const recorded = (name, server = '9.7') => RECORDED.find((each) => each.name === name && each.server === server);

describe('from a log and CREATE TABLE alone', () => {
  test.each(RECORDED.filter(({ name, server }) => server === '9.7' || name === 'auto-increment-lock'))(
    '$name on $server',
    ({ log, schema }) => {
      const { fit, kind } = expectReproduced(log, schema);
      expect(fit).toMatchObject({ race: kind === 'third-session' && fit.race, holds: true });
    },
  );

  test.each(fixturesIn('cases'))('%s', (name) => {
    expectReproduced(shopLog(name.replace('.log', '')), SHOP);
  });

  test.each([
    'transfer-by-uuid',
    'signup-check',
    'order-then-charge',
    'status-sweep',
    'two-level-cascade',
    'join-update',
  ])('%s with no dumps', (name) => {
    expectReproduced(withoutDumps(shopLog(name)), SHOP);
  });
});

test('an UPDATE that missed is found behind two inserts, and no fix rewrites it', () => {
  const { log, schema } = recorded('update-missing-then-insert', '5.6');
  const [{ reproduction, fixes, cause }] = explained(withoutDumps(log), schema, { reproduces: true });
  expect(reproduction).toContain('-- @server 5.6');
  expect(
    reproduction.match(/^-- Inferred, as one that would explain the log.*\nUPDATE ty SET c3 = 2 WHERE c2 = 4;$/gm),
  ).toHaveLength(2);
  expect(cause).toBe('check-then-insert');
  expect(fixes.map(({ title }) => title)).toEqual([expect.stringContaining('READ COMMITTED')]);
  expect(fixes[0].text.match(/^UPDATE ty SET c3 = 2 WHERE c2 = 4;$/gm)).toHaveLength(2);
});

test.each([
  ['delete-opposite-order', /^DELETE FROM drafts/],
  ['opposite-order', /^UPDATE t /],
  ['shared-then-exclusive', /LOCK IN SHARE MODE$/],
  ['foreign-key-check-then-update', /^INSERT INTO book/],
])('the counts and delete marks of %s decide the earlier statements', (name, pattern) => {
  const { log, schema } = recorded(name);
  const { inferred, fit } = expectReproduced(log, schema);
  expect(inferred).toEqual([expect.stringMatching(pattern), expect.stringMatching(pattern)]);
  expect(fit).toMatchObject({ holds: true, records: true, counts: true, victim: true, race: false, distance: 0 });
});

test('a third transaction that rolled back comes before any earlier statement', () => {
  const { log, schema } = recorded('three-inserts-and-a-rollback');
  const [{ reproduction, race, cause }] = explained(log, schema, { reproduces: true });
  expect([race, cause]).toEqual([true, 'duplicate-check']);
  expect(reproduction).toMatch(/It is a race.*@session other.*INSERT INTO u .*25.*ROLLBACK;\n$/s);
});

test('two statements that deadlock by themselves get no earlier ones, only a session that holds one up', () => {
  const { text } = expectReproduced(shopLog('batch-inserts'), SHOP);
  expect(text.match(/^-- @session .*/gm).map((line) => line.slice(12))).toEqual(['other', 'T2', 'T1', 'other']);
});

test('READ COMMITTED is inferred from record locks in a scan', () => {
  expect(expectReproduced(shopLog('status-sweep-rc'), SHOP).text).toContain('ISOLATION LEVEL READ COMMITTED');
});

test('a cut statement is completed, a missing one is stood in for, and both are marked', () => {
  expect(expectReproduced(shopLog('cut-before-where'), SHOP).text).toMatch(
    /cuts it off.*\nUPDATE orders SET total = 4 WHERE id = 70;/,
  );
  const bare = shape('status-9.7.txt').replace(/^INSERT.*\n/gm, '');
  expect(expectReproduced(bare, SEAT).text.match(/the log lacks this statement.*\nINSERT/g)).toHaveLength(2);
});

test('a parent table that the schema lacks is made up', () => {
  const orders = /CREATE TABLE `orders`.*?;\n/s.exec(SHOP)[0];
  expect(expectReproduced(shopLog('cut-insert'), orders).text).toMatch(
    /which the schema lacks\.\nCREATE TABLE customers/,
  );
});

test("database names go, and a table's name takes the schema's case", () => {
  const log = shape('status-9.7.txt').replaceAll('INTO seat', 'INTO `shop`.seat');
  const { text } = reproduced(log, SEAT.replace('`seat`', 'shop.Seat')).reproduction;
  expect([text.includes('shop'), text.includes("INSERT INTO Seat (code, guest) VALUES ('A3', 'Kim');")]).toEqual([
    false,
    true,
  ]);
});

test("a statement's text cannot add statements or directives", () => {
  const log = shape('status-9.7.txt').replace("'Kim')", "'K;\n-- @include x') -- @session x\n; DROP TABLE seat");
  const { text } = expectReproduced(log, SEAT);
  expect([text.includes('DROP'), text.match(/^-- @(include|session x)/m)]).toEqual([false, null]);
});

describe("the user's own statements", () => {
  const SESSIONS = `-- @session booking
BEGIN;
SELECT guest FROM seat WHERE code = :code FOR UPDATE;
INSERT INTO seat (code, guest) VALUES (:code, 'someone');
COMMIT;
`;

  test('are put in order, on rows from the log when they bring none', () => {
    const { text, inferred } = expectReproduced(shape('status-9.7.txt'), SEAT + SESSIONS);
    expect(inferred).toEqual([]);
    expect(text).toMatch(
      /statements are your own.*rows are inferred.*'A5'.*SELECT guest FROM seat.*SELECT guest FROM seat/s,
    );
  });

  test('are kept in the order written if that has the waits', () => {
    const { log, sql } = recorded('three-way-cycle');
    const { text, fit } = expectReproduced(log, sql);
    expect([text.includes('SET d = 3 WHERE id = 60'), fit.counts]).toEqual([true, true]);
  });

  test('are set aside, with a note, when no order of them fits', () => {
    const { text } = expectReproduced(shape('status-9.7.txt'), SEAT + SESSIONS.replace(' FOR UPDATE', ''));
    expect(text).toMatch(/so they were set aside.*Inferred, as one/s);
  });
});

test.each([
  [
    'a missing table',
    shopLog('join-update'),
    /CREATE TABLE `orders`.*?;\n/s.exec(SHOP)[0],
    /SHOW CREATE TABLE for order_lines/,
  ],
  [
    'a missing index',
    shape('status-9.7.txt'),
    SEAT.replace('UNIQUE KEY `code`', 'UNIQUE KEY other'),
    /index code that seat lacks/,
  ],
  [
    'a broken definition',
    shape('status-9.7.txt'),
    SEAT.replace('NOT NULL,', 'NOT NULL NOT,'),
    /definition of seat could not be read/,
  ],
  ['a missing column', shape('status-9.7.txt'), SEAT.replace('guest', 'name'), /fails on these tables with error 1054/],
  [
    'what is not modelled',
    shape('status-9.7.txt').replace(/INSERT.*Kim'\)/, 'HANDLER seat READ FIRST'),
    SEAT,
    /does not model .*T1 runs/,
  ],
  ['half a log', shape('status-9.7.txt').split('*** (2)')[0], SEAT, /does not show what each transaction waited for/],
  [
    'waits that the statements cannot have',
    shopLog('status-sweep').replace(/UPDATE orders SET status = 2.*/, 'UPDATE orders SET total = 2 WHERE id = 8'),
    SHOP,
    /^None of the rows/,
  ],
])('there is none for %s, and the reason is given', (_, log, schema, reason) => {
  expect(reproduced(log, schema, { budget: 1000 })).toEqual({ reason: expect.stringMatching(reason) });
});

test('a table with a zero date as a default is made under a mode that allows it', () => {
  const schema = SEAT.replace('PRIMARY KEY', "`at` datetime NOT NULL DEFAULT '0000-00-00 00:00:00', PRIMARY KEY");
  expect(expectReproduced(shape('status-9.7.txt'), schema).text).toMatch(/SET sql_mode.*\nCREATE TABLE/);
});
