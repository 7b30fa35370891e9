import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { stepsJson } from '../../../server/advice/json.js';
import { draw, edges, fixture, lockRows, strip, table } from './helper.js';

describe('index strips', () => {
  it('show why 101 cannot be inserted', () => {
    expect(strip(draw(fixture('phantom-range-blocks-inserts')).frame(2))).toBe(`
          --- [90] ------------ [102] ------- [supremum]
A holds           (== X next-key ===]( X gap )
B wants           ^ insert 101 ^
`);
  });

  it('show a delete-marked record, and the keys that wait to enter a gap in their order', () => {
    const { frame, timeline } = draw(fixture('delete-then-two-inserts-rc'));
    const { cells } = frame(timeline.highlight).strips[0];
    expect(cells.map(({ label, deleteMarked }) => (deleteMarked ? `~${label}` : label))).toEqual([
      '1, 1',
      '~15, 15',
      '20, 20',
      'supremum',
    ]);
    expect(cells[2].arrivals.map(({ label }) => label)).toEqual(['15, 21', '15, 22']);
  });

  it('tell an implicit lock from the explicit one that it becomes', () => {
    const { frame } = draw(fixture('implicit-lock-becomes-explicit'));
    const states = ({ strips, locks }) =>
      strips.find(({ index }) => index === 'c').marks.map(({ lock }) => locks[lock].state);
    expect(states(frame(1))).toEqual(['implicit']);
    expect(states(frame(3))).toEqual(['granted', 'waiting']);
  });

  it('fold 10,000 locked rows around the one place where someone waits', () => {
    const text = `${table(10_000)}-- @session A\nBEGIN;\nSELECT * FROM t FOR UPDATE;\n-- @session B\nINSERT INTO t VALUES (50005, 0);`;
    const { frame, timeline } = draw(text);
    const { strips, locks } = frame(2);
    expect(strips[0].cells.map(({ label }) => label)).toEqual([
      '10',
      '4,998 records',
      '50000',
      '50010',
      '4,998 records',
      '100000',
      'supremum',
    ]);
    expect(locks.map(({ label }) => label)).toContain('X next-key ×4,998');
    expect(lockRows(frame(2))).toContain('A PRIMARY X GRANTED 10 … 100000 (10,000 locks)');
    expect(timeline.rows[1].moments).toBeLessThan(10);
  });

  it('count the locks in a fold that is only partly locked', () => {
    const text = `${table(1000)}-- @session A\nSET TRANSACTION ISOLATION LEVEL READ COMMITTED;\nBEGIN;\nSELECT * FROM t WHERE odd FOR UPDATE;`;
    const { strips, locks } = draw(text).frame(2);
    const amounts = strips[0].marks.map(({ lock }) => Number(/×(\d+)/.exec(locks[lock].label)?.[1] ?? 1));
    expect(amounts.reduce((sum, amount) => sum + amount)).toBe(500);
    expect(strips[0].cells.length).toBeLessThanOrEqual(12);
  });
});

describe('the wait graph', () => {
  it('has the cycle in order, and the victim with a reason', () => {
    const { frame, timeline } = draw(fixture('three-way-cycle'));
    const deadlock = frame(timeline.highlight);
    expect(edges(deadlock)).toEqual([
      'A X record => B X record',
      'B X record => C X record',
      'C X record => A X record',
    ]);
    expect(deadlock.graph.victim).toMatchObject({ session: 1, why: expect.stringMatching(/^B is the victim because/) });
  });

  it('shows a reader queued behind DDL, and lists the metadata lock that starts the queue', () => {
    const last = draw(fixture('alter-waits-and-blocks-readers')).frame(3);
    expect(edges(last)).toEqual([
      'B EXCLUSIVE metadata -> A SHARED_READ metadata',
      'C SHARED_READ metadata -> B EXCLUSIVE metadata',
    ]);
    expect(lockRows(last)).toContain('A SHARED_READ GRANTED');
  });
});

describe('inside a statement', () => {
  it('shows how a failed insert comes to lock the supremum', () => {
    const moments = draw(fixture('duplicate-unique-insert')).moments(1);
    const changes = moments.map((frame) => lockRows(frame).filter((row) => row.endsWith(')')));
    expect(changes).toEqual([
      ['A IX GRANTED (came)'],
      ['A PRIMARY X,REC_NOT_GAP GRANTED 7 (came)'],
      ['A uniq_i1 S GRANTED 1001, 1 (came)'],
      ['A PRIMARY X,REC_NOT_GAP GRANTED 7 (went)', 'A PRIMARY X,REC_NOT_GAP GRANTED 7 (came)'],
      ['A PRIMARY X GRANTED supremum pseudo-record (came)'],
      ['A PRIMARY X,REC_NOT_GAP GRANTED 7 (went)'],
      [],
    ]);
    expect(moments.at(-1).headline.text).toMatch(/insert is undone/);
  });

  it('says how many like requests it passed over', () => {
    const moments = draw(`${table(100)}-- @session A\nBEGIN;\nSELECT * FROM t FOR UPDATE;`).moments(1);
    expect(moments.flatMap(({ notes }) => notes)).toContain('96 changes like the earlier ones came just before this.');
  });
});

it('answers "why?" with the line and the life of the lock', () => {
  const { strips, locks } = draw(fixture('phantom-range-blocks-inserts')).frame(2);
  const lock = locks[strips[0].marks[0].lock];
  expect(lock).toMatchObject({ line: 7, life: { from: 1, to: 9 }, title: expect.stringContaining('(90, 102]') });
  expect(lock.answers.map(({ heading }) => heading)).toEqual(['Why', 'Covers', 'Stops', 'Ends']);
});

it('has no frame for a position that an edit removed', () => {
  const { frame } = draw(fixture('check-then-insert'));
  expect([frame(99), frame(1, 99)]).toEqual([null, null]);
});

const EXAMPLES = new URL('../../../examples/', import.meta.url);

it.each(readdirSync(EXAMPLES).filter((name) => name.endsWith('.sql')))(
  '%s ends each step with the locks of `run --json`',
  (name) => {
    const { analysis, timeline, frame } = draw(readFileSync(new URL(name, EXAMPLES), 'utf8'));
    const steps = [...stepsJson(analysis.trace)];
    // Backwards, so that the playback must start over each time.
    for (let step = steps.length; step >= 1; step--) {
      const { table: rows } = frame(timeline.rows.findLastIndex((row) => row.step === step));
      const drawn = rows.filter(({ listed, change }) => listed && !change?.endsWith('went'));
      const amount = drawn.reduce((sum, { data }) => sum + Number(/\((\d+) locks\)$/.exec(data)?.[1] ?? 1), 0);
      const listed = steps[step - 1].locks.filter(({ kind }) => kind === 'explicit');
      const spell = ({ index, mode, status, data }) =>
        `${index ?? ''} ${mode} ${status} ${data?.split(' … ')[0] ?? ''}`;
      expect(amount).toBe(listed.length);
      expect(listed.map(spell)).toEqual(expect.arrayContaining(drawn.map(spell)));
    }
  },
);

it.each([
  ['inserts, purge and a rollback', fixture('check-then-insert')],
  [
    'changes under a long scan',
    `${table(150)}-- @session A\nBEGIN;\nSELECT * FROM t FOR SHARE;\nDELETE FROM t WHERE id = 700;\nINSERT INTO t VALUES (705, 0);
-- @session B\nUPDATE t SET odd = 5 WHERE id = 900;\n-- @session A\nROLLBACK;\nDELETE FROM t WHERE id = 20;\nALTER TABLE t ADD KEY (odd);\nDELETE FROM t WHERE odd = 5;`,
  ],
])('draws the same frames in turn as each by itself: %s', (_, text) => {
  const { timeline, frame } = draw(text);
  const positions = timeline.rows.flatMap(({ moments }, row) =>
    [...Array(moments).keys(), undefined].map((moment) => [row, moment]),
  );
  // Going backward, each frame is built from the start of the trace.
  const alone = positions.toReversed().map(([row, moment]) => frame(row, moment));
  expect(positions.map(([row, moment]) => frame(row, moment))).toEqual(alone.toReversed());
});
