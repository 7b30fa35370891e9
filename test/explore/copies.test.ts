import { describe, expect, it } from 'vitest';
import { ACCOUNTS, bruteForce, pay, read, reduced, searched, transactions, workloadOf } from './helper.js';

/** Each of these deadlocks within seconds when four connections run it on MySQL 8.4. */
const workload = (name, options) =>
  searched(read(`test/fixtures/explore/load/${name}.sql`), { againstItself: true, ...options });

describe('many copies', { timeout: 60_000 }, () => {
  it.each(['replace', 'rolled-back-insert'])('three show the cycle of %s', (name) => {
    expect(workload(name, { fixes: false, copies: 2 }).findings).toEqual([]);
    const [{ code, message }] = workload(name, { fixes: false }).findings;
    expect([code, message]).toEqual(['potential-deadlock', expect.stringContaining('if 3 copies of')]);
  });

  it('of sessions that run once in the file give a note, or a warning when asked for', () => {
    const found = (copies) => workload('one-unique-key', { fixes: false, copies }).findings;
    expect(found(undefined)).toMatchObject([{ code: 'load-deadlock', severity: 'info' }]);
    expect(found(3)).toMatchObject([{ code: 'potential-deadlock', severity: 'warning' }]);
    expect(found(1)).toEqual([]);
  });

  it('of one session with two transactions give a note, and never an all-clear', () => {
    const found = (...body) =>
      searched(`${ACCOUNTS}\n-- @session A\n${body.join(';\n')};`, { againstItself: true, fixes: false });
    const lease = found('INSERT IGNORE INTO account VALUES (15, 0)', 'DELETE FROM account WHERE id = 15');
    expect(lease.findings).toMatchObject([{ code: 'load-deadlock' }]);
    expect(found(pay(10), pay(20))).toMatchObject({ findings: [], searched: false, exhaustive: false });
  });

  it('get names that the file does not use', () => {
    const text = transactions(ACCOUNTS, [pay(':a'), pay(':b')], ['SELECT 1']).replace('session B', 'session A2');
    expect(searched(text, { copies: 2, fixes: false }).findings[0].message).toContain('A and A3 wait');
  });

  it('make advice of a change that leaves a case, and name the case', () => {
    const { fixes, advice, whyNoFix } = workload('check-then-insert');
    expect(fixes).toEqual([]);
    expect(whyNoFix).toContain('is a cure');
    expect(advice).toMatchObject([
      { title: expect.stringContaining('Retry'), sample: expect.stringContaining('1213') },
      { title: expect.stringContaining('INSERT IGNORE'), text: expect.stringContaining('When 3 copies of claim') },
      { title: 'Use READ COMMITTED', text: expect.stringContaining('only makes it rarer') },
    ]);
  });

  it('leave only a retry when no change helps', () => {
    expect(workload('rolled-back-insert')).toMatchObject({
      fixes: [],
      advice: [{ text: expect.stringContaining('only a retry') }],
    });
  });
});

it('loses no deadlock by starting equal copies in one order', () => {
  const text = `${ACCOUNTS}\n-- @session A\nBEGIN; INSERT INTO account VALUES (15, 0); ROLLBACK;`;
  const { setup, programs, constructor: Workload } = workloadOf(text);
  const copies = ['A', 'B', 'C'].map((session) => ({
    session,
    statements: programs[0].statements.map((entry) => ({ ...entry, session })),
  }));
  const crowd = new Workload(setup, copies);
  const rules = { turn: 'statement', purge: 'prompt' };
  expect(crowd.twins).toEqual([false, true, true]);
  const { endings } = reduced(crowd, rules);
  expect(endings).toEqual(bruteForce(crowd, rules, [0, 1, 2], 1000).endings);
  expect(endings.join()).toContain('deadlock');
});
