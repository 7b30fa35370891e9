import { expect, test } from 'vitest';
import { standingAlone } from '../../server/deadlock-log/sql-text.js';

test.each([
  ['SELECT v INTO n FROM t WHERE id = NEW.k FOR UPDATE', 'SELECT v FROM t WHERE id = NEW.k FOR UPDATE'],
  ['select a, b from t into x, `y` for update', 'select a, b from t for update'],
  ['SELECT v INTO @n FROM t', 'SELECT v INTO @n FROM t'],
  ["SELECT 'into n' FROM t", "SELECT 'into n' FROM t"],
  ['UPDATE "t" SET "order" = 1', 'UPDATE t SET `order` = 1'],
  ['UPDATE t SET v = "x"', 'UPDATE t SET v = "x"'],
  ['INSERT INTO t SELECT 1', 'INSERT INTO t SELECT 1'],
])('standing alone, %s is %s', (logged, runnable) => {
  expect(standingAlone(logged)).toBe(runnable);
});
