import { describe, expect, it } from 'vitest';
import { threeTransactions, twoTransactions } from '../../scripts/bench/search-workloads.mjs';
import { withoutIgnored } from '../../server/advice/finding.js';
import { replayWitness } from '../../server/explore/index.js';
import { ACCOUNTS, deadlocksAsWritten, pay, read, searched, transactions } from './helper.js';

const CROSSED = transactions(ACCOUNTS, [pay(10), pay(20), pay(30)], [pay(20), pay(10)]);
const SAFE = transactions(ACCOUNTS, [pay(10), pay(20)], [pay(10), pay(20)]);
const INSERTS = transactions(
  ACCOUNTS,
  ['INSERT INTO account VALUES (1, 0), (2, 0)'],
  ['INSERT INTO account VALUES (2, 0), (1, 0)'],
);

describe('orders of whole statements', () => {
  it('reports a cycle once, on the statements that form it', () => {
    const { findings, exhaustive } = searched(CROSSED);
    expect(exhaustive).toBe(true);
    expect(findings).toMatchObject([
      { code: 'potential-deadlock', line: 12, granularity: 'statement', cause: 'opposite-order' },
    ]);
    expect(findings[0].related.map(({ line }) => line)).toEqual([5, 6, 11, 12]);
    expect(findings[0].message).toContain(
      'Order: A runs lines 4 to 5, then B runs lines 10 to 12, then A runs line 6.',
    );
  });

  it('gives a witness that deadlocks, with no statement or session that is not needed', () => {
    const [{ witness }] = searched(
      transactions(ACCOUNTS, [pay(30)], [pay(10), pay(20), pay(30)], [pay(20), pay(10)]),
    ).findings;
    expect(deadlocksAsWritten(witness)).toBe(true);
    expect(witness).not.toMatch(/@session A|COMMIT|id = 30/);
  });

  it('writes included files and settings into the witness', () => {
    const text = transactions(
      '-- @include schema.sql',
      [`SELECT * FROM account WHERE id = 10`, pay(10)],
      [`SELECT * FROM account WHERE id = 10`, pay(10)],
    );
    const include = () => ({ file: 'schema.sql', text: ACCOUNTS });
    const { findings, fixes } = searched(text, { include, isolation: 'SERIALIZABLE', server: '5.7' });
    expect(findings[0].witness).toMatch(/^-- @server 5.7\n\nCREATE TABLE account/);
    expect(deadlocksAsWritten(findings[0].witness)).toBe(true);
    expect(fixes.map(({ title }) => title)).toContain('Read with FOR UPDATE from the start');
  });

  it('finds a cycle of three', () => {
    const { findings } = searched(transactions(ACCOUNTS, [pay(10), pay(20)], [pay(20), pay(30)], [pay(30), pay(10)]));
    expect(findings).toHaveLength(1);
    expect(findings[0].message).toContain('A, B and C wait for one another in a circle');
  });

  it('commits a transaction that the file leaves open', () => {
    const text = `${ACCOUNTS}
-- @session B
BEGIN; ${pay(15)}; ${pay(10)}; ROLLBACK;
-- @session C
BEGIN; ${pay(10)}; ${pay(15)}; ROLLBACK;
-- @session A
BEGIN; INSERT INTO account VALUES (15, 0);`;
    const [finding] = searched(text).findings.filter(({ witness }) => witness?.includes('COMMIT'));
    expect(finding.message).toContain('A runs line 8 and commits');
    expect(deadlocksAsWritten(finding.witness)).toBe(true);
  });

  it('finds a deadlock on metadata locks', () => {
    const text = `${transactions(ACCOUNTS, ['SELECT * FROM account', pay(10)])}-- @session B\nALTER TABLE account ADD note int;`;
    expect(searched(text).findings).toMatchObject([{ cause: 'metadata-lock', granularity: 'statement' }]);
  });

  it('tries lagging purge unless the file chooses', () => {
    const ghost = ['INSERT INTO account VALUES (15, 0)', 'DELETE FROM account WHERE id = 15'];
    const text = transactions(ACCOUNTS, ghost, [pay(15), pay(10)], [pay(10), pay(15)]);
    const certain = (sql) => searched(sql, { fixes: false }).findings.filter(({ witness }) => witness);
    const [{ message, witness }] = certain(text);
    expect(message).toContain('It needs purge to lag');
    expect(deadlocksAsWritten(witness)).toBe(true);
    expect(deadlocksAsWritten(witness.replace('-- @purge lagging', ''))).toBe(false);
    expect(certain(`-- @purge prompt\n${text}`)).toEqual([]);
  });

  it('leaves a deadlock of the written order to the `deadlock` finding', () => {
    expect(searched(read('examples/check-then-insert.sql'))).toMatchObject({
      findings: [],
      searched: true,
    });
  });

  it('finds the other cycles of a file that deadlocks as written', () => {
    const turns = [
      ['A', 'BEGIN', pay(10)],
      ['B', 'BEGIN', pay(20)],
      ['A', pay(20)],
      ['B', pay(10), 'COMMIT'],
    ];
    const written = turns.map(([name, ...body]) => `-- @session ${name}\n${body.join(';\n')};\n`).join('');
    const text = `${ACCOUNTS}\n${written}-- @session A\n${pay(30)};\n-- @session C\nBEGIN; ${pay(30)}; ${pay(20)};`;
    expect(deadlocksAsWritten(text)).toBe(true);
    const { findings } = searched(text, { fixes: false });
    expect(findings.map(({ message }) => /\w and \w wait/.exec(message)?.[0])).toEqual(['A and C wait']);
  });

  it('is silenced by @ignore on any statement of the cycle', () => {
    const { findings, analysis } = searched(CROSSED.replace('BEGIN;\n', 'BEGIN;\n-- @ignore potential-deadlock\n'));
    expect(findings).toHaveLength(1);
    expect(withoutIgnored(findings, analysis.transcript)).toEqual([]);
  });
});

describe('races', () => {
  it('finds two multi-row inserts, and replays them from plain data', () => {
    const { findings, witnesses, analysis } = searched(INSERTS);
    expect(findings).toMatchObject([{ granularity: 'race' }]);
    expect(findings[0].witness).toBeUndefined();
    expect(findings[0].message).toContain('and meanwhile');
    const { steps, events } = replayWitness(analysis, structuredClone(witnesses[0]));
    expect(steps.map(({ firstEvent }) => firstEvent)).toEqual([
      0,
      ...steps.slice(0, -1).map(({ endEvent }) => endEvent),
    ]);
    expect(steps.at(-1)).toMatchObject({ race: true, endEvent: events.length, deadlocks: [{ detector: 'innodb' }] });
    expect(steps.filter(({ execution }) => execution.outcome.code === 1213)).toHaveLength(1);
  });

  it('calls it a race when two woken waiters must meet', () => {
    const insert = 'INSERT INTO account VALUES (15, 0)';
    const text = transactions(ACCOUNTS, [insert], [insert], [insert]).replace('COMMIT', 'ROLLBACK');
    expect(searched(text).findings.map(({ granularity }) => granularity)).toEqual(['race']);
  });
});

describe('"no deadlock in any order"', () => {
  it('is said after a whole search', () => {
    expect(searched(SAFE)).toMatchObject({ findings: [], searched: true, exhaustive: true });
  });

  it('says how many copies and which rows it covered', () => {
    expect(searched(SAFE).note).toBe("It covered one run each of A and B, on the set-up's 3 rows in account.");
    expect(searched(transactions(ACCOUNTS, [pay(10)]), { againstItself: true }).note).toContain(
      '2 copies of A, and 3 copies,',
    );
  });

  it.each(['purge-race', 'search-forgets-session-state'])('is not said of %s, which deadlocks on 8.4', (name) => {
    const { findings } = searched(read(`test/fixtures/explore/${name}.sql`), { fixes: false });
    expect(findings[0].code).toBe('potential-deadlock');
  });

  it.each([
    ['a user variable', 'SELECT target INTO @t FROM pointer', '@t'],
    ['FOUND_ROWS()', 'SELECT id FROM pointer WHERE target = 10', 'FOUND_ROWS() * 10'],
  ])('is not said when a plain SELECT steers later locks through %s', (_, select, key) => {
    const setup = `${ACCOUNTS}\nCREATE TABLE pointer (id int PRIMARY KEY, target int); INSERT INTO pointer VALUES (1, 30);`;
    const steered = [select, `SET @key = ${key}`, pay(20), pay('@key')];
    const text = `${transactions(setup, steered)}-- @session B\nUPDATE pointer SET target = 10;\nBEGIN; ${pay(10)}; ${pay(20)};`;
    expect(searched(text, { fixes: false }).findings).toMatchObject([{ granularity: 'statement' }]);
  });

  it.each([
    [
      'a budget that runs out',
      transactions(ACCOUNTS, ...Array(5).fill([pay(10), pay(20)])),
      3000,
      'used up its 3,000 steps',
    ],
    ['an unmodelled statement', SAFE.replace(pay(20), 'CALL pay(20)'), undefined, 'Line 6 could not be simulated'],
    ['a missing table', SAFE.replace('UPDATE account', 'UPDATE acount'), undefined, 'Line 5 could not be simulated'],
    ['a failed set-up', SAFE.replace('(20, 100)', '(10, 100)'), undefined, 'Line 2 could not be simulated'],
    ['a file too large to try', SAFE, 100, 'too many for a search with a budget of 100'],
    ['no budget', SAFE, 0, 'turned off'],
  ])('is not said after %s', (_, text, budget, note) => {
    const result = searched(text, { budget });
    expect(result).toMatchObject({ exhaustive: false, findings: [] });
    expect(result.note).toContain(note);
  });

  it.each([twoTransactions, threeTransactions])(
    "is within the default budget for the benchmark's workloads",
    { timeout: 60_000 },
    (text) => {
      expect(deadlocksAsWritten(text)).toBe(false);
      const { exhaustive, findings } = searched(text, { fixes: false });
      expect(exhaustive).toBe(true);
      expect(findings.length).toBeGreaterThan(0);
    },
  );
});

describe('a search that cannot finish', () => {
  const more = (id) => `BEGIN; UPDATE account SET balance = balance * 2 + ${id} WHERE id = 30; COMMIT;\n`.repeat(12);
  const text = `${CROSSED}-- @session A\n${more(1)}-- @session B\n${more(2)}`;

  it('still finds a deadlock among the first transactions, and reports its progress', { timeout: 60_000 }, () => {
    const reports = [];
    const result = searched(text, { budget: 40_000, fixes: false, onProgress: (progress) => reports.push(progress) });
    expect(result).toMatchObject({ exhaustive: false, findings: [{ granularity: 'statement', line: 12 }] });
    expect(reports.length).toBeGreaterThan(10);
    expect(reports.at(-1).spent).toBeLessThanOrEqual(40_000);
  });
});

describe('one session', () => {
  const body = ['SELECT * FROM account WHERE id = 15 FOR UPDATE', 'INSERT INTO account VALUES (15, 0)'];
  const named = transactions(ACCOUNTS, body);
  const unnamed = named.replace('-- @session A\n', '');

  it('is run against a copy of itself', () => {
    const [finding] = searched(named).findings;
    expect(finding.message).toContain('if a second copy of this transaction, A2, runs at the same time');
    expect(deadlocksAsWritten(finding.witness)).toBe(true);
  });

  it('with no name is searched only when asked', () => {
    expect(searched(unnamed).searched).toBe(false);
    expect(deadlocksAsWritten(searched(unnamed, { againstItself: true }).findings[0].witness)).toBe(true);
  });

  it('with several transactions is not searched, and is told why', () => {
    expect(searched(`${named}${pay(10)};`).note).toContain('one session, with 2 transactions');
  });
});
