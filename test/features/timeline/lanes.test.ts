import { describe, expect, it } from 'vitest';
import { draw, fixture, table } from './helper.js';

describe('rows', () => {
  it('give a deadlock, its victim and the survivor each a row of the step that set them off', () => {
    const { rows, timeline } = draw(fixture('check-then-insert'));
    expect(rows().slice(4, 9)).toEqual([
      '5 A statement: waits for B',
      '6 B statement: waits for A',
      '6 B deadlock: Deadlock: B is the victim',
      '6 B resumed: INSERT fails with 1213: rolled back',
      '6 A resumed: INSERT completes: 1 row affected',
    ]);
    expect(timeline.rows.flatMap((row) => row.ends ?? [])).toEqual(['victim', 'commit']);
    expect(timeline.verdict).toEqual({ text: 'Deadlock: B is rolled back', tone: 'bad' });
    expect(timeline.highlight).toBe(6);
  });

  it('tell a timeout in one row, on the line of its directive', () => {
    const { rows, timeline } = draw(fixture('phantom-range-blocks-inserts'));
    expect(rows().slice(2, 4)).toEqual([
      '3 B statement: waits for A',
      expect.stringMatching(/^4 B timeout: INSERT fails with 1205/),
    ]);
    expect(timeline.rows[3].line).toBe(10);
  });

  it('show woken statements that take turns and wait again, and call that a race', () => {
    const { timeline } = draw(fixture('delete-then-two-inserts-rc'));
    const last = timeline.rows.filter((row) => row.step === 10);
    expect(last.map((row) => row.kind)).toEqual([
      'statement',
      'resumed',
      'resumed',
      'waits-again',
      'waits-again',
      'deadlock',
      'resumed',
      'resumed',
    ]);
    expect(last[0].race).toBe(true);
    expect(timeline.verdict.text).toMatch(/^Deadlock in a race/);
  });

  it('cover every line of a long statement', () => {
    const { timeline } = draw(`${table(2)}-- @session A\nSELECT *\n  FROM t\n  FOR UPDATE;\n`);
    expect(timeline.rows).toMatchObject([{ line: 4, endLine: 6, sql: 'SELECT * FROM t FOR UPDATE' }]);
  });
});

it('spans transactions, waits and the lives of locks, leaving open what never ends', () => {
  const { spans } = draw(`${table(2)}-- @session A
BEGIN;
DELETE FROM t WHERE id = 10;
-- @session B
BEGIN;
DELETE FROM t WHERE id = 20;
DELETE FROM t WHERE id = 10;
-- @session A
ROLLBACK;`);
  expect(spans()).toEqual([
    'A transaction 0-5',
    'B transaction 2-',
    'B wait 4-6',
    'A locks 1-5',
    'B locks 3-',
    'B locks 5-',
  ]);
});

describe('the verdict', () => {
  it('speaks only of this order until a search has covered the others', () => {
    const text = `${table(2)}-- @session A\nDELETE FROM t WHERE id = 10;\n-- @session B\nDELETE FROM t WHERE id = 20;`;
    expect(draw(text).timeline.verdict.text).toBe('Nobody waits in this order');
    expect(draw(text, { searched: true }).timeline.verdict.text).toBe('No deadlock in any order, on these rows');
  });

  it('is no all-clear when a potential deadlock is merely ignored', () => {
    const { timeline } = draw(fixture('opposite-order-in-turn'), { searched: true, ignore: ['potential-deadlock'] });
    expect(timeline).toMatchObject({ witnesses: [], verdict: { text: 'Another order can deadlock' } });
  });

  it('is no all-clear after a statement that is not modelled', () => {
    const { timeline } = draw(`${table(2)}-- @session A\nCALL tidy();\n-- @session B\nDELETE FROM t;`, {
      searched: true,
    });
    expect(timeline.verdict).toMatchObject({ tone: 'unknown', text: expect.stringContaining('uncertain') });
  });

  it('is no all-clear when the statements fail for want of a table', () => {
    const { timeline } = draw(`${table(2)}-- @session A\nDELETE FROM typo;\n-- @session B\nDELETE FROM typo;`);
    expect(timeline.verdict).toMatchObject({ tone: 'unknown', text: expect.stringContaining('2 statements fail') });
  });
});

describe('witnesses', () => {
  it('are offered beside the written order, and drawn on the lines of the file', () => {
    const text = fixture('opposite-order-in-turn');
    const written = draw(text, { searched: true }).timeline;
    expect(written.witnesses).toHaveLength(1);
    expect(written.verdict).toEqual({ text: 'Another order can deadlock', tone: 'waiting' });
    const { timeline } = draw(text, { searched: true, witness: 0 });
    expect(timeline.witness).toBe(0);
    expect(timeline.rows[timeline.highlight].kind).toBe('deadlock');
    expect(timeline.rows.flatMap((row) => (row.waitsFor.length > 0 ? row.line : [])).sort((a, b) => a - b)).toEqual([
      8, 13,
    ]);
  });

  it('show the turns of a race in the lanes of those who take them', () => {
    const { timeline, moments } = draw(fixture('race'), { searched: true, witness: 0 });
    expect(timeline.verdict.text).toMatch(/^Deadlock in a race/);
    const beforeDeadlock = timeline.rows.slice(0, timeline.highlight);
    expect(beforeDeadlock.filter((row) => row.moments > 0).length).toBeGreaterThan(2);
    beforeDeadlock.forEach(({ session }, row) => {
      for (const { headline } of moments(row)) expect(headline.text[0]).toBe(timeline.sessions[session]);
    });
  });

  it('give way to the written order when an edit has removed them', () => {
    const { timeline } = draw(fixture('opposite-order-in-turn'), { witness: 0 });
    expect([timeline.witness, timeline.rows.length]).toEqual([undefined, 8]);
  });
});

it('says what is missing when there is nothing to draw', () => {
  expect(draw('SELECT 1 FROM somewhere;').timeline).toMatchObject({
    kind: 'empty',
    message: expect.stringContaining('Analyze This File'),
  });
  expect(draw(`${table(2)}-- @session A\n`).timeline).toMatchObject({
    kind: 'empty',
    message: expect.stringContaining('no session runs'),
  });
});

it('steps through a race that is written down, and marks a guessed statement', () => {
  const { rows, timeline } = draw(`${table(2)}-- @session A
-- @pause 1
UPDATE t SET odd = 7 WHERE id IN (10, 20);
-- @session B
-- @inferred
UPDATE t SET odd = 8 WHERE id IN (10, 20) ORDER BY id DESC;`);
  expect(rows()).toMatchInlineSnapshot(`
    [
      "1 A statement: starts, and locks 10 in t.PRIMARY",
      "2 B statement: waits for A",
      "2 A waits-again: UPDATE goes on, then waits for B",
      "2 B deadlock: Deadlock: B is the victim",
      "2 B resumed: UPDATE fails with 1213: rolled back",
      "2 A resumed: UPDATE completes: 2 rows affected",
    ]
  `);
  expect(timeline.verdict.text).toMatch(/^Deadlock in a race/);
  expect(timeline.rows.flatMap(({ inferred, line }) => (inferred ? line : []))).toEqual([8]);
});
