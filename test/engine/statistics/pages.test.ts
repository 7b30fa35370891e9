import { expect, test } from 'vitest';
import { traceOf } from '../helper.js';

/** A reads up to the last row, which B holds after some inserts. B then asks for an early row. */
function deadlockOn({ rows, pad, inserts, read, size = '' }) {
  const values = Array.from({ length: rows }, (_, i) => `(${i + 1}, 0, '${'x'.repeat(pad)}')`);
  const { steps } = traceOf(`
    CREATE TABLE t (id int PRIMARY KEY, k int NOT NULL, v int NOT NULL DEFAULT 0, pad varchar(200) NOT NULL, KEY k (k));
    CREATE TABLE log (id int PRIMARY KEY);
    INSERT INTO t (id, k, pad) VALUES ${values};
    ${size}
    -- @session B
    BEGIN;
    INSERT INTO log VALUES ${Array.from({ length: inserts }, (_, i) => `(${i})`)};
    UPDATE t SET v = 1 WHERE id = ${rows};
    -- @session A
    BEGIN;
    SELECT SUM(v) FROM t WHERE ${read} FOR UPDATE;
    -- @session B
    UPDATE t SET v = 1 WHERE id = 2;`);
  const [{ cycle, victim }] = steps.at(-1).deadlocks;
  return { victim: victim.execution.session, structures: cycle[0].lockStructures };
}

const SPREAD = `id IN (${Array.from({ length: 16 }, (_, i) => 2 + 250 * i)}, 4000)`;

// The victims and the counts are those in the deadlock logs of 8.4.2.
test.each([
  { rows: 3000, pad: 100, inserts: 8, read: 'v = 9', victim: 'B', structures: 29 },
  { rows: 3000, pad: 100, inserts: 40, read: 'v = 9', victim: 'A', structures: 29 },
  { rows: 6000, pad: 30, inserts: 10, read: 'id > 0', victim: 'B', structures: 27 },
  { rows: 6000, pad: 30, inserts: 25, read: 'id > 0', victim: 'A', structures: 27 },
  { rows: 4000, pad: 60, inserts: 6, read: SPREAD, victim: 'B', structures: 18 },
])('a read of many pages weighs one structure for each, against $inserts inserts', (story) => {
  const { victim, structures } = deadlockOn(story);
  expect(victim).toBe(story.victim);
  expect(Math.abs(structures - story.structures)).toBeLessThanOrEqual(1);
});

test('a scan of a sample weighs the pages of the full table', () => {
  const story = { rows: 5, pad: 100, inserts: 8, read: 'v = 9' };
  expect(deadlockOn(story).victim).toBe('A');
  expect(deadlockOn({ ...story, size: '-- @rows t = 3000' }).victim).toBe('B');
});
