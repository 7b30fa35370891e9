import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ACCOUNTS, bruteForce, pay, reduced, searched, transactions, workloadOf } from './helper.js';

const SETUP = `CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, u int, v int NOT NULL DEFAULT 0, UNIQUE KEY u (u));
INSERT INTO t (id, u) VALUES (10, 30), (20, 20), (30, 10);`;

const key = fc.constantFrom(15, 16, 20, 20, 20, 30, 35);
const statement = fc
  .tuple(key, key, fc.nat(13))
  .map(
    ([a, b, kind]) =>
      [
        `SELECT * FROM t WHERE id = ${a} FOR UPDATE`,
        `SELECT * FROM t WHERE id = ${a} LOCK IN SHARE MODE`,
        `SELECT * FROM t WHERE u = ${a} FOR UPDATE`,
        `SELECT * FROM t WHERE id = ${a}`,
        `UPDATE t SET v = v * 2 + ${b} WHERE id = ${a}`,
        `UPDATE t SET v = v + 1 WHERE id BETWEEN ${a} AND ${a + 5}`,
        `UPDATE t SET u = ${b} WHERE id = ${a}`,
        `DELETE FROM t WHERE id = ${a}`,
        `DELETE FROM t WHERE u = ${a}`,
        `INSERT INTO t (id, u) VALUES (${a}, ${b})`,
        `INSERT INTO t (u) VALUES (${a})`,
        `INSERT IGNORE INTO t (id, u) VALUES (${a}, ${b})`,
        `INSERT INTO t (id, u) VALUES (${a}, ${b}) ON DUPLICATE KEY UPDATE v = v + 1`,
        `SELECT v INTO @v FROM t WHERE id = ${a}; UPDATE t SET v = IFNULL(@v, 7) + 1 WHERE id = ${b}`,
      ][kind],
  );

function cases(lengths) {
  const session = (length) =>
    fc.record({
      level: fc.constantFrom('REPEATABLE READ', 'REPEATABLE READ', 'READ COMMITTED', 'SERIALIZABLE'),
      autocommit: fc.constantFrom(0, 0, 0, 1),
      body: fc.array(statement, { minLength: length, maxLength: length }),
      end: fc.constantFrom('COMMIT', 'COMMIT', 'ROLLBACK'),
    });
  return fc.record({
    sessions: fc.tuple(...lengths.map(session)),
    purge: fc.constantFrom('prompt', 'lagging'),
    server: fc.constantFrom('5.7', '8.4'),
  });
}

function textOf(sessions) {
  const lines = sessions.flatMap(({ level, autocommit, body, end }, at) => [
    `-- @session S${at}`,
    `SET SESSION TRANSACTION ISOLATION LEVEL ${level}; SET autocommit = ${autocommit};`,
    ...[...body, ...(autocommit ? [] : [end])].map((sql) => `${sql};`),
  ]);
  return [SETUP, ...lines].join('\n');
}

describe('the reduced search reaches just the deadlocks and final rows that brute force does', () => {
  it.each([
    ['two sessions, by statements', 'statement', [3, 3], 60],
    ['three sessions, by statements', 'statement', [2, 1, 1], 25],
    ['two sessions, by lock requests', 'request', [2, 1], 80],
  ])('%s', { timeout: 300_000 }, (_, turn, lengths, numRuns) => {
    const total = { reduced: 0, brute: 0, deadlocks: 0 };
    const property = fc.property(cases(lengths), ({ sessions, purge, server }) => {
      const workload = workloadOf(textOf(sessions), server);
      // The two SET statements concern their own session only, so brute force need not order them.
      const settings = sessions.flatMap((_, at) => [at, at]);
      const all = bruteForce(workload, { turn, purge }, settings, 700);
      fc.pre(all !== undefined);
      const few = reduced(workload, { turn, purge });
      expect(few.endings).toEqual(all.endings);
      total.reduced += few.schedules;
      total.brute += all.schedules;
      total.deadlocks += all.endings.filter((ending) => ending.startsWith('deadlock')).length;
    });
    fc.assert(property, { seed: 1213, numRuns });
    expect(total.reduced * 2).toBeLessThan(total.brute);
    expect(total.deadlocks).toBeGreaterThan(0);
  });
});

describe('what the reduction saves', () => {
  it('runs one schedule for transactions that share nothing', () => {
    expect(searched(transactions(ACCOUNTS, [pay(10)], [pay(20)], [pay(30)]))).toMatchObject({
      schedules: 1,
      exhaustive: true,
    });
  });

  it('searches on from a state only once', () => {
    const session = (name) => `-- @session ${name}\n${`${pay(10)};\n`.repeat(8)}`;
    const workload = workloadOf(`${ACCOUNTS}\n${session('A')}${session('B')}`);
    const { endings, schedules } = reduced(workload, { turn: 'statement', purge: 'prompt' });
    expect(endings).toEqual(['rows 10 116,20 100,30 100 failed ']);
    // Every pair of turns clashes, so without it there would be 16!/(8! 8!) = 12,870.
    expect(schedules).toBeLessThan(200);
  });
});

describe('what the reduction must not overlook', () => {
  it('a plan that turns into a table scan when another session deletes rows elsewhere', () => {
    const rows = Array.from({ length: 120 }, (_, at) => `(${at + 1}, ${at < 20 ? 1 : 9}, 0)`);
    const setup = `-- @purge lagging
CREATE TABLE t (id int PRIMARY KEY, k int NOT NULL, v int NOT NULL, KEY k (k));
INSERT INTO t VALUES ${rows};`;
    const touch = (id) => `UPDATE t SET v = 1 WHERE id = ${id}`;
    const bodies = [['SELECT * FROM t WHERE k < 4 FOR UPDATE'], [touch(22), touch(1)]];
    expect(searched(transactions(setup, ...bodies)).findings).toMatchObject([{ code: 'plan-dependent-deadlock' }]);
    const { findings } = searched(transactions(setup, ...bodies, ['DELETE FROM t WHERE id >= 25']), {
      budget: 100_000,
      fixes: false,
    });
    expect(findings[0].witness).toContain('DELETE FROM t');
  });
});
