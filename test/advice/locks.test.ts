import { describe, expect, test } from 'vitest';
import { explainLock } from '../../server/advice/explain/lock.js';
import { Playback } from '../../server/engine/trace/playback.js';
import { advise, example, sessions } from './helper.js';

const brief = (locks) => locks.map(({ place, spelling, interval }) => `${place} ${spelling} ${interval}`);

describe('a lock in words', () => {
  test('a range read: the interval, the spelling, why, what it stops and when it ends', () => {
    const { analysis } = example('phantom-range-blocks-inserts');
    const locks = analysis.trace.steps[1].execution.locks.filter(({ kind }) => kind === 'record');
    const [row, end] = locks.map((lock) => explainLock(analysis.trace, lock));
    expect(row).toMatchObject({
      name: 'exclusive next-key lock',
      place: 'child.PRIMARY',
      interval: '(90, 102]',
      covers: 'row id = 102 and the gap before it',
      spelling: 'X',
      data: '102',
      released: 'It is held until A commits on line 24.',
    });
    expect(row.stops).toContain('insert a row with id between 90 and 102');
    expect(end).toMatchObject({ name: 'exclusive gap lock', interval: '(102, +∞)', data: 'supremum pseudo-record' });
    expect(end.why).toContain('end of the index');
  });

  test('a secondary index is told in its own values, with the row behind it', () => {
    expect(brief(advise(sessions(['A: SELECT * FROM t WHERE c = 3 FOR UPDATE'])).locks('SELECT'))).toEqual([
      't.c X (2, 3]',
      't.PRIMARY X,REC_NOT_GAP 30',
      't.c X,GAP (3, 4)',
    ]);
  });

  test('a descending index runs from +∞ to -∞', () => {
    const setup = 'CREATE TABLE d (id int, PRIMARY KEY (id DESC)); INSERT INTO d VALUES (10), (20);';
    const [lock] = advise(sessions(['A: SELECT * FROM d WHERE id = 5 FOR UPDATE'], setup)).locks('SELECT');
    expect(lock.interval).toBe('(10, -∞)');
    expect(lock.stops).toContain('id below 10');
  });

  test('a gap is told as it was when taken, or as it is at a chosen moment', () => {
    const text = sessions(['A: SELECT * FROM t WHERE id = 25 FOR UPDATE', 'B: DELETE FROM t WHERE id = 20; COMMIT']);
    const { analysis, locks } = advise(text);
    const [taken] = locks('SELECT');
    const now = new Playback(analysis.trace);
    now.seek(analysis.trace.events.length);
    expect(taken.interval).toBe('(20, 30)');
    expect(explainLock(analysis.trace, taken.locks[0], now).interval).toBe('(10, 30)');
  });

  test('a failed insert explains the lock that it leaves on the supremum', () => {
    const left = example('duplicate-unique-insert').locks("VALUES ('kim')").at(-1);
    expect(left).toMatchObject({ place: 'member.PRIMARY', interval: '(3, +∞)' });
    expect(left.why).toContain('insert was undone');
  });

  test('thousands of locks are one range', () => {
    const rows = Array.from({ length: 5000 }, (_, i) => `(${i + 1}, 0)`);
    const setup = `CREATE TABLE big (id int PRIMARY KEY, v int); INSERT INTO big VALUES ${rows};`;
    const { locks, headline } = advise(sessions(['A: UPDATE big SET v = 1 WHERE v = 9'], setup));
    expect(brief(locks('UPDATE'))).toEqual(['big.PRIMARY X (-∞, 5000]', 'big.PRIMARY X (5000, +∞)']);
    expect(locks('UPDATE')[0].name).toBe('5,000 exclusive next-key locks');
    expect(headline('UPDATE')).toBe('exclusive on all 5,000 rows and every gap');
  });

  test('neighbouring record locks are not told as if they covered the gaps', () => {
    const [lock] = advise(sessions(['A: SELECT * FROM t WHERE id IN (10, 20, 30, 60) FOR UPDATE'])).locks('SELECT');
    expect(lock).toMatchObject({ interval: '10 to 30 and 60', covers: '4 rows, but no gap' });
  });
});

describe('headlines', () => {
  test.each([
    ['SELECT * FROM t WHERE id = 20 FOR UPDATE', 'exclusive lock on row 20'],
    ['SELECT * FROM t WHERE id = 25 FOR SHARE', 'shared lock on gap (20, 30)'],
    ['SELECT * FROM t WHERE id >= 20 AND id < 35 FOR UPDATE', 'exclusive lock on range [20, 40)'],
    ['SELECT * FROM t WHERE c = 3 FOR UPDATE', 'exclusive on (2, 4) in index c + row 30'],
    ['INSERT INTO t VALUES (25, 0, 0)', 'exclusive lock on new row 25'],
    ['INSERT INTO t VALUES (20, 0, 0)', 'duplicate key; keeps shared lock on row 20'],
    ['SELECT * FROM t', 'plain read: no row locks'],
    ['COMMIT; DELETE FROM t WHERE id = 20', 'brief exclusive lock on row 20'],
    ['CALL p()', 'not modelled'],
  ])('%s', (sql, expected) => {
    expect(
      advise(sessions([`A: ${sql}`]))
        .headlines()
        .at(-1),
    ).toBe(expected);
  });

  test('a deadlock, step by step', () => {
    expect(example('check-then-insert').headlines()).toEqual([
      '',
      'exclusive lock on gap (90, 102)',
      '',
      'exclusive lock on gap (90, 102)',
      'waits for B: gap (90, 102), then runs',
      'deadlock victim: rolled back',
      'releases range (90, 102)',
    ]);
  });

  test('a victim that a real server may spare is called a race', () => {
    expect(example('delete-then-two-inserts-rc').headlines()).toContain('deadlock victim (a race): rolled back');
  });

  test('what follows something unmodelled is in doubt', () => {
    expect(advise(sessions(['A: CALL p()', 'A: DELETE FROM t WHERE id = 20'])).headline('DELETE')).toBe(
      'maybe: exclusive lock on row 20',
    );
  });

  test.each([43, 30, 20, 8, 1])('they fit a budget of %i, also with long names and values', (budget) => {
    const long = 'x'.repeat(60);
    const setup = `CREATE TABLE ${long} (k varchar(99) PRIMARY KEY); INSERT INTO ${long} VALUES ('${long}');`;
    const text = sessions(
      [`${'A'.repeat(30)}: DELETE FROM ${long} WHERE k = '${long}'`, `B: DELETE FROM ${long}`],
      setup,
    );
    const headlines = advise(text).headlines(budget).filter(Boolean);
    expect(headlines).toHaveLength(2);
    for (const headline of headlines) expect(headline.length).toBeLessThanOrEqual(budget);
  });
});
