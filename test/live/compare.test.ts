import { expect, test } from 'vitest';
import { compared, inSession, TABLE } from './helper.js';

const WAIT = `${TABLE}-- @session A
BEGIN;
SELECT * FROM t WHERE id >= 20 FOR UPDATE;
-- @session B
INSERT INTO t VALUES (25, 0);
-- @session A
COMMIT;`;
const statuses = (steps) => steps.map(({ status }) => status);

test('the order of rows and locks does not count', () => {
  const steps = compared(WAIT, ([, read]) => [read.outcome.rows.reverse(), read.locks.reverse()]);
  expect(statuses(steps)).toEqual(['same', 'same', 'same', 'same']);
});

test('other rows are shown, and the comparison goes on', () => {
  const steps = compared(WAIT, ([, read]) => read.outcome.rows.splice(0, 1, ['20', null]));
  expect(statuses(steps)).toEqual(['same', 'different', 'same', 'same']);
  expect(steps[1].differences).toEqual([
    { line: 5, kind: 'outcome', server: '2 rows, with (20, NULL)', simulated: '2 rows, with (20, 2)' },
  ]);
});

test('a lock that differs is told once, for as long as it stands', () => {
  const steps = compared(WAIT, (real) => {
    for (const lock of real.flatMap(({ locks }) => locks)) if (lock.data === '20') lock.mode = 'X';
  });
  expect(statuses(steps)).toEqual(['same', 'different', 'same', 'same']);
  expect(steps[1].differences).toEqual([
    { line: 5, kind: 'lock', server: 'A holds X on t.PRIMARY at 20' },
    { line: 5, kind: 'lock', simulated: 'A holds X,REC_NOT_GAP on t.PRIMARY at 20' },
  ]);
});

test('once one side waits and the other does not, the rest is not compared', () => {
  const steps = compared(WAIT, ([, , insert]) => Object.assign(insert, { outcome: { status: 'ok', affected: 1 } }));
  expect(statuses(steps)).toEqual(['same', 'same', 'different', 'unchecked']);
  expect(steps[3].reason).toContain('line 7');
});

test('another winner of a race is no difference', () => {
  const insert = (session) => `-- @session ${session}\nBEGIN;\nINSERT INTO t VALUES (5, 0);\n`;
  const steps = compared(`${TABLE}${['A', 'B', 'C'].map(insert).join('')}-- @session A\nROLLBACK;`, (real) => {
    const [one, other] = real.at(-1).resumed;
    [one.line, other.line] = [other.line, one.line];
  });
  expect(statuses(steps).slice(-2)).toEqual(['same', 'race']);
});

test("the server's clock may be another, but not the values beside it", () => {
  const text = inSession('SELECT NOW(), 1');
  const withRow = (row) => statuses(compared(text, ([step]) => step.outcome.rows.splice(0, 1, row)));
  expect([withRow(['2031-05-06 07:08:09', '1']), withRow(['2031-05-06 07:08:09', '2'])]).toEqual([
    ['same'],
    ['different'],
  ]);
});

test("rows about the server's other users are not shown", () => {
  const steps = compared(inSession('SELECT LOCK_DATA FROM performance_schema.data_locks'), ([step]) =>
    step.outcome.rows.push(['private']),
  );
  expect(steps).toMatchObject([{ status: 'same', outcome: 'rows not compared', differences: [] }]);
});

test('what is not modelled, and what follows it, is unchecked', () => {
  const steps = compared(inSession('SET sql_safe_updates = 1;\nDELETE FROM t'), ([set]) => {
    set.outcome = { status: 'ok', affected: 0 };
  });
  expect(steps).toMatchObject([
    { status: 'unchecked', reason: expect.stringContaining('sql_safe_updates') },
    { status: 'unchecked' },
  ]);
});
