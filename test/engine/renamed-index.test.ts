import { expect, test } from 'vitest';
import { analyze } from '../../server/api.js';

test.each([
  ['RENAME INDEX k TO k2', { status: 'ok', rows: [['1', '1', '1']] }],
  ['ADD INDEX k2 (ownerId, n)', { status: 'error', code: 1412 }],
])('after %s on a column with capitals, an older snapshot gets %j', (change, outcome) => {
  const text = `CREATE TABLE t (id int PRIMARY KEY, ownerId int, n int, KEY k (ownerId));
CREATE TABLE u (id int PRIMARY KEY);
INSERT INTO t VALUES (1, 1, 1), (2, 2, 2);
-- @session A
BEGIN;
SELECT * FROM u;
-- @session B
ALTER TABLE t ${change};
-- @session A
SELECT * FROM t FORCE INDEX (k2) WHERE ownerId = 1;`;
  expect(analyze(text, { budget: 0 }).steps.at(-1).outcome).toMatchObject(outcome);
});
