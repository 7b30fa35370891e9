import { expect, test } from 'vitest';
import { check } from '../../server/analysis/check.js';
import { advise, sessions } from './helper.js';

const deadlock = (steps, setup) => advise(sessions(steps, setup)).only('deadlock');

const PARCEL = `CREATE TABLE parcel (id int PRIMARY KEY, phase varchar(10) NOT NULL, fee int NOT NULL, code varchar(9), KEY (code));
INSERT INTO parcel VALUES (1,'sent',0,'1'),(2,'sent',0,'2'),(3,'held',0,'3'),(4,'sent',0,'4'),(8,'sent',0,'8');`;
const scanning = (condition) => [
  'A: UPDATE parcel SET fee = 1 WHERE id = 8',
  'B: UPDATE parcel SET fee = 2 WHERE id = 3',
  `A: UPDATE parcel SET fee = 3 WHERE ${condition}`,
  'B: UPDATE parcel SET fee = 4 WHERE id = 8',
];

test('a scan that waits for a row that it wants is not to blame: an index would lead it to the same row', () => {
  const { cause, message } = deadlock(scanning("phase = 'held'"), PARCEL);
  expect([cause, /add an index/i.test(message)]).toEqual(['opposite-order', false]);
});

test('a scan that waits for a row that it does not want is, and the index that is advised ends the deadlock', () => {
  const steps = scanning("phase = 'lost'");
  expect(deadlock(steps, PARCEL)).toMatchObject({
    cause: 'unindexed-scan',
    message: expect.stringContaining('Add an index'),
  });
  expect(advise(sessions(steps, PARCEL.replace('KEY (code)', 'KEY (phase)'))).codes).not.toContain('deadlock');
});

test.each([
  ['code = 4', /must be converted to the type/],
  ["LOWER(code) = '4'", /stands inside an expression/],
])('with %s the index exists, so the condition is blamed', (condition, reason) => {
  const { cause, message } = deadlock(scanning(condition), PARCEL);
  expect([cause, /add an index/i.test(message)]).toEqual(['unindexed-scan', false]);
  expect(message).toMatch(reason);
});

const SAMPLE = `CREATE TABLE s (id int AUTO_INCREMENT PRIMARY KEY, k int NOT NULL, n int, UNIQUE KEY (k));
INSERT INTO s (k) VALUES (10), (20), (30), (40);`;
const upsert = (k) => `INSERT INTO s (k) VALUES (${k}) ON DUPLICATE KEY UPDATE n = 1`;

test("a duplicate on a unique key locks the table's end, but not under READ COMMITTED, which is advised", () => {
  const text = `${SAMPLE}
-- @session A
-- @pause 1
${upsert('10), (20')};
-- @session B
-- @pause 1
${upsert('30), (40')};`;
  expect(advise(text).only('deadlock')).toMatchObject({
    cause: 'duplicate-on-append',
    message: expect.stringContaining('Use READ COMMITTED'),
  });
  expect(advise(text, { isolation: 'READ COMMITTED' }).codes).not.toContain('deadlock');
});

test('an upsert is not told to become an INSERT IGNORE', () => {
  const check = (k) => `SELECT * FROM s WHERE k = ${k} FOR UPDATE`;
  const { cause, message } = deadlock(
    [`A: ${check(12)}`, `B: ${check(14)}`, `A: ${upsert(12)}`, `B: ${upsert(14)}`],
    SAMPLE,
  );
  expect([cause, message.includes('INSERT IGNORE')]).toEqual(['check-then-insert', false]);
});

test('an UPDATE that moves an entry into a locked gap', () => {
  const steps = [
    'A: SELECT * FROM t WHERE c = 2 FOR UPDATE',
    'B: DELETE FROM t WHERE c = 2',
    'A: UPDATE t SET c = 1 WHERE id = 20',
  ];
  expect(deadlock(steps).cause).toBe('moved-entry');
});

test('two merges of the same indexes', () => {
  const rows = Array.from({ length: 12 }, (_, at) => `(${at + 5}, ${at + 5}, ${at + 5}, 0)`);
  const text = `CREATE TABLE m (id int PRIMARY KEY, a int, b int, n int, KEY (a), KEY (b));
INSERT INTO m VALUES (1,1,2,0), (2,2,1,0), (3,1,1,0), (4,2,2,0), ${rows};
-- @session A
-- @pause 2
UPDATE m SET n = 1 WHERE a = 1 AND b = 1;
-- @session B
UPDATE m SET n = 1 WHERE a = 2 AND b = 2;`;
  expect(advise(text).only('deadlock').cause).toBe('index-merge');
  expect(advise(text.replace('KEY (a)', 'KEY (a, b), KEY (a)')).codes).not.toContain('deadlock');
});

test('deletes of one unique key have no order to change', () => {
  const remove = 'DELETE FROM s WHERE k = 20';
  const steps = [
    'C: SELECT * FROM s WHERE k = 20 FOR UPDATE',
    `A: ${remove}`,
    `C: ${remove}`,
    `B: ${remove}`,
    'C: COMMIT',
  ];
  expect(deadlock(steps, `-- @server 5.7\n-- @purge lagging\n${SAMPLE}`).cause).toBe('same-record');
});

test('on a tie each transaction is given its own weight, as MySQL 8.4 logs them', () => {
  const stock = `CREATE TABLE stock (id int PRIMARY KEY, sku varchar(20) NOT NULL, warehouse_id int NOT NULL, qty int NOT NULL, UNIQUE KEY sku (sku), KEY wh (warehouse_id));
INSERT INTO stock VALUES (1,'apple',1,5),(2,'bread',1,5),(3,'cheese',2,5),(4,'dates',3,5);`;
  const steps = [
    "checkout: UPDATE stock SET qty = qty - 1 WHERE sku = 'apple'",
    "restock: UPDATE stock SET qty = qty + 10 WHERE sku = 'bread'",
    'audit: SELECT * FROM stock WHERE warehouse_id = 2 FOR SHARE',
    'cleanup: DELETE FROM stock WHERE id = 4',
    "checkout: UPDATE stock SET qty = qty - 1 WHERE sku = 'bread'",
    "restock: UPDATE stock SET qty = qty + 10 WHERE sku = 'cheese'",
    'audit: SELECT * FROM stock WHERE warehouse_id = 3 FOR SHARE',
    'cleanup: DELETE FROM stock WHERE id = 1',
  ];
  expect(deadlock(steps, stock).message).toContain(
    'audit 5 (0 row changes + 5 groups of locks), checkout 5 (1 row change + 4 groups of locks), cleanup 5 (1 row change + 4 groups of locks) and restock 5 (1 row change + 4 groups of locks)',
  );
});

test('stock advice gives way once the search has tested it, but stays where the search cannot', () => {
  const checked = (steps, setup) =>
    check(advise(sessions(steps, setup)).analysis, { budget: 20_000 }).findings.find(({ code }) => code === 'deadlock');
  const insert = 'INSERT INTO s (k) VALUES (25)';
  const rolledBack = checked([`A: ${insert}`, `B: ${insert}`, `C: ${insert}`, 'A: ROLLBACK'], SAMPLE);
  expect([rolledBack.message.includes('To avoid it'), rolledBack.advice[0].title]).toEqual([
    false,
    expect.stringMatching(/^Retry/),
  ]);
  expect(checked(['A: SELECT * FROM t', 'B: ALTER TABLE t ADD e int', 'A: DELETE FROM t']).message).toContain(
    'To avoid it: Run DDL',
  );
});
