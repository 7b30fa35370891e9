import { describe, expect, test } from 'vitest';
import { nameCause } from '../../server/advice/diagnosis/signs.js';
import { advise, example, read, sessions, TABLE } from './helper.js';

const UNIQUE = 'CREATE TABLE u (id int AUTO_INCREMENT PRIMARY KEY, k int UNIQUE); INSERT INTO u (k) VALUES (10), (30);';
const update = (id) => `UPDATE t SET d = d + 1 WHERE id = ${id}`;
const share = 'SELECT * FROM t WHERE id = 10 LOCK IN SHARE MODE';

describe('deadlock', () => {
  test('stands on the victim, and tells the cycle in order with each statement as related', () => {
    const { line, message, related } = example('check-then-insert').only('deadlock');
    expect(line).toBe(19);
    expect(message.split('\n').slice(0, 3)).toEqual([
      'Deadlock: A and B wait for each other, so MySQL rolls back B with error 1213.',
      '1. Line 16: A wants to insert 95 into child.PRIMARY, but B holds an exclusive gap lock on (90, 102), from its search for a missing row on line 13.',
      '2. Line 19: B wants to insert 96 into child.PRIMARY, but A holds an exclusive gap lock on (90, 102), from its search for a missing row on line 8.',
    ]);
    expect(related.map((note) => note.line)).toEqual([8, 13, 16, 19]);
    expect(message).not.toContain('race');
  });

  test('is called a race when two waiters wake at once', () => {
    expect(example('delete-then-two-inserts-rc').only('deadlock').message).toContain('This is a race');
  });

  test('says why the lighter transaction is the victim', () => {
    const steps = [`A: ${update(10)}`, `B: ${update(20)}; ${update(30)}`, `A: ${update(20)}`, `B: ${update(10)}`];
    expect(advise(sessions(steps)).only('deadlock').message).toContain('A is the victim because it is the lighter');
  });

  test.each([
    ['check-then-insert', read('examples/update-missing-then-insert.sql')],
    ['duplicate-check', read('examples/delete-then-two-inserts-rc.sql')],
    ['foreign-key-then-update', read('examples/foreign-key-check-then-update.sql')],
    ['opposite-order', sessions([`A: ${update(10)}`, `B: ${update(20)}`, `A: ${update(20)}`, `B: ${update(10)}`])],
    ['shared-then-exclusive', sessions([`A: ${share}`, `B: ${share}`, `A: ${update(10)}`, `B: ${update(10)}`])],
    ['unindexed-scan', sessions([`A: ${update(30)}`, 'B: DELETE FROM t WHERE d = 5', `A: ${update(10)}`])],
    ['two-paths', sessions([`A: ${update(10)}`, 'B: DELETE FROM t WHERE c = 1', 'A: DELETE FROM t WHERE id = 10'])],
    ['metadata-lock', sessions(['A: SELECT * FROM t', 'B: ALTER TABLE t ADD e int', `A: ${update(10)}`])],
    [
      'insert-behind-waiter',
      sessions(
        [26, 26, 24].map((k, i) => `${'ABA'[i]}: INSERT INTO u (k) VALUES (${k})`),
        UNIQUE,
      ),
    ],
  ])('names the cause %s', (cause, text) => {
    expect(advise(text).only('deadlock').cause).toBe(cause);
  });

  test('names a cause from modes alone, as a log gives them', () => {
    const on = { table: 't', index: 'k', record: 3 };
    const edge = (mode) => ({
      wants: { ...on, mode: 'X', extent: 'insert-intention' },
      behind: { ...on, mode, extent: 'gap' },
    });
    expect(nameCause([edge('X'), edge('X')])).toBe('check-then-insert');
    expect(nameCause([edge('S'), edge('S')])).toBe('duplicate-check');
  });
});

describe('blocked', () => {
  test('says who holds what, and how the wait ends', () => {
    const { message, related } = example('unindexed-update-locks-everything').only('blocked');
    expect(message).toBe(
      'B needs an exclusive record lock on row id = 4 in job.PRIMARY, but A holds an exclusive next-key lock on it, from line 7. The wait ends when A commits on line 14.',
    );
    expect(related.map(({ line }) => line)).toEqual([7]);
  });

  test('tells a gap that purge has widened as the waiter found it', () => {
    const steps = [
      'A: SELECT * FROM t WHERE id = 25 FOR UPDATE',
      'B: DELETE FROM t WHERE id = 20; COMMIT',
      'C: INSERT INTO t VALUES (15, 0, 0)',
    ];
    expect(advise(sessions(steps)).only('blocked').message).toContain('gap lock on (10, 30)');
  });

  test('a wait behind a victim that was only queued ends with that victim', () => {
    const steps = [26, 26, 24].map((k, i) => `${'ABA'[i]}: INSERT INTO u (k) VALUES (${k})`);
    expect(advise(sessions(steps, UNIQUE)).only('blocked').message).toContain(
      "when B is rolled back as a deadlock's victim",
    );
  });

  test('names a lock that is itself only waiting', () => {
    const { analysis } = advise(sessions([`A: ${share}`, `B: ${update(10)}`, `C: ${share}`]));
    expect(analysis.findings.at(-1).message).toContain('must queue behind B');
  });
});

describe('hazards are flagged sparingly', () => {
  test.each([
    ['a scan under READ COMMITTED', read('examples/unindexed-update-rc-releases.sql')],
    ['a statement that means every row', sessions(['A: DELETE FROM t'])],
    ['a narrow gap', sessions(['A: DELETE FROM t WHERE id = 25'])],
    ['a missing row under autocommit', sessions(['A: COMMIT; DELETE FROM t WHERE id = 99'])],
    ['an upsert', sessions(['A: INSERT INTO u (k) VALUES (10) ON DUPLICATE KEY UPDATE k = 10'], UNIQUE)],
  ])('not on %s', (_, text) => {
    expect(advise(text).codes).toEqual([]);
  });

  test('not on a failed insert that is rolled back at once', () => {
    expect(advise(sessions(['A: INSERT INTO u (k) VALUES (10); ROLLBACK'], UNIQUE)).codes).toEqual(['statement-error']);
  });

  test('once for one missing index', () => {
    const steps = ['A: DELETE FROM t WHERE d = 1; COMMIT', 'B: DELETE FROM t WHERE d = 2'];
    expect(advise(sessions(steps)).only('whole-table-lock').message).toContain('(d)');
  });
});

describe('quick fixes leave nothing to report', () => {
  const MORE_ROWS = `${TABLE}\nINSERT INTO t VALUES (91, 9, 0), (92, 9, 0), (93, 9, 0), (94, 9, 0);`;
  const FAMILY = `CREATE TABLE p (code char(3) PRIMARY KEY, born date NOT NULL);
CREATE TABLE k (id int PRIMARY KEY, code char(3) NOT NULL, kind enum('a','b') NOT NULL, FOREIGN KEY (code) REFERENCES p (code));`;
  test.each([
    ['missing-table', sessions(["A: UPDATE `order` SET state = 'paid', n = n + 1 WHERE id = 20"], '')],
    ['missing-table', sessions(["A: INSERT INTO log VALUES (1, 'a', NOW())"]).replaceAll('\n', '\r\n')],
    ['empty-table', sessions(['A: DELETE FROM k WHERE id = 20'], FAMILY)],
    ['plan-may-differ', sessions(['A: SELECT 1', 'A: SELECT * FROM t WHERE c >= 1 FOR UPDATE'], MORE_ROWS)],
  ])('%s', (code, text) => {
    expect(advise(advise(text).fixed(code)).codes).toEqual([]);
  });
});

describe('silencing', () => {
  const twoErrors = `${TABLE}\n-- @session A\n-- @ignore statement-error\nSELECT x FROM t;\nSELECT y FROM t;`;

  test('@ignore covers the next statement only', () => {
    expect(advise(twoErrors).only('statement-error').message).toContain("'y'");
  });

  test('the setting covers the whole file', () => {
    expect(advise(twoErrors, { ignore: ['statement-error'] }).codes).toEqual([]);
  });

  test('a misspelt code is reported', () => {
    expect(advise(twoErrors.replace('statement-error', 'statement-eror')).only('directive').message).toContain('eror');
  });
});

test('findings after something unmodelled say that they are uncertain', () => {
  const { only } = advise(sessions(['A: CALL p()', `A: ${update(10)}`, `B: ${update(10)}`]));
  expect(only('unsupported').message).toContain('3 steps after it');
  expect(only('blocked').message).toContain('Uncertain');
});

test.each([
  ['named sessions', true, true, sessions([`A: ${update(10)}`])],
  ['sessions and no table', true, true, '-- @session A\nDELETE FROM t;'],
  ['tables and a locking read', true, true, `${TABLE}\nBEGIN;\n${share};`],
  ['a migration', false, true, `${TABLE}\nALTER TABLE t ADD e int;\nBEGIN;\nUPDATE t SET e = d WHERE d > 0;\nCOMMIT;`],
  ['a schema', false, false, TABLE],
  ['a lone query', false, false, 'SELECT * FROM orders WHERE id = 1 FOR UPDATE;'],
  [
    'another dialect',
    false,
    false,
    "CREATE TABLE a (id bigserial);\n-- session 1\nSELECT '1'::int;\n-- session 2\nDELETE FROM a RETURNING id;",
  ],
  ['nothing', false, false, ''],
])('%s: isTranscript %s, isRunnable %s', (_, isTranscript, isRunnable, text) => {
  const { analysis } = advise(text);
  expect([analysis.isTranscript, analysis.isRunnable]).toEqual([isTranscript, isRunnable]);
});

test('a syntax error names another dialect only from its own statement', () => {
  const messageOf = (sql) => advise(`-- returning customers\n${sessions([`A: ${sql}`])}`).only('syntax-error').message;
  expect(messageOf('DELETE FROM t RETURNING id')).toContain('"RETURNING" looks like another database');
  expect(messageOf('DELETE FROM t WHERE')).not.toContain('another database');
});

test('a long key is cut short inside its quotes', () => {
  const setup = `CREATE TABLE s (k varchar(99) PRIMARY KEY);\nINSERT INTO s VALUES ('${'x'.repeat(99)}');`;
  const { only } = advise(sessions(['A: DELETE FROM s', 'B: DELETE FROM s'], setup));
  expect(only('blocked').message).toMatch(/row k = 'x{37}…' in s/);
});
