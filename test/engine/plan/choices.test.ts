import { describe, expect, test } from 'vitest';
import { run } from './helper.js';

// Each plan is what EXPLAIN showed on MySQL 9.7.4; a second and third are those of 5.7.29 and 5.6.24 where they differ.
const CHOICES = {
  'one table': [
    ['a whole unique key is read once', "SELECT * FROM users WHERE email = 'cy'", 'users const u_email'],
    [
      'the primary key outranks another unique key',
      "SELECT * FROM users WHERE email = 'cy' AND id = 3",
      'users const PRIMARY',
    ],
    [
      'an equality that most rows meet is a scan',
      "SELECT * FROM orders WHERE state = 'done'",
      'orders table-scan PRIMARY',
    ],
    ['a narrow range beats a scan', 'SELECT * FROM orders WHERE user_id < 2', 'orders range k_user'],
    ['a wide range does not', 'SELECT * FROM orders WHERE user_id > 0', 'orders table-scan PRIMARY'],
    ['a LIMIT makes the wide range win', 'SELECT * FROM orders WHERE user_id > 0 LIMIT 1', 'orders range k_user'],
    ['a covering index is scanned instead of the table', 'SELECT id FROM orders', 'orders index-scan k_user'],
    [
      'the index with fewer matches is chosen',
      "SELECT * FROM orders WHERE user_id = 7 AND state > 'new'",
      'orders range k_state',
    ],
    [
      'a value or NULL is two lookups',
      'SELECT * FROM orders WHERE user_id = 2 OR user_id IS NULL',
      'orders ref k_user',
    ],
    [
      'an OR across indexes is a merge',
      "SELECT * FROM orders WHERE user_id = 2 OR state = 'new'",
      'orders index-merge k_user',
      'orders index-merge k_user',
      'orders table-scan PRIMARY',
    ],
    ['a pattern with a fixed start is a range', "SELECT * FROM users WHERE email LIKE 'c%'", 'users range u_email'],
    ['a number hides an index on text', 'SELECT * FROM orders WHERE state = 5', 'orders table-scan PRIMARY'],
    [
      'a byte comparison still uses the index',
      "SELECT * FROM orders WHERE state = BINARY 'new'",
      'orders range k_state',
    ],
    [
      'a list of rows is a set of ranges',
      'SELECT * FROM parts WHERE (order_id, line) IN ((1, 2), (4, 1))',
      'parts range PRIMARY',
      'parts range PRIMARY',
      'parts table-scan PRIMARY',
    ],
    ['a comparison of rows is not', 'SELECT * FROM parts WHERE (order_id, line) > (6, 1)', 'parts table-scan PRIMARY'],
    [
      'FORCE INDEX overrides the costs',
      'SELECT * FROM orders FORCE INDEX (k_user) WHERE user_id > 0',
      'orders range k_user',
    ],
    [
      'so does the INDEX hint',
      'SELECT /*+ INDEX(orders k_user) */ * FROM orders WHERE user_id > 0',
      'orders range k_user',
      'orders table-scan PRIMARY',
    ],
    [
      'IGNORE INDEX hides even the primary key',
      'SELECT * FROM orders IGNORE INDEX (PRIMARY) WHERE id = 3',
      'orders table-scan PRIMARY',
    ],
  ],
  order: [
    [
      'an index gives the order for a small LIMIT',
      'SELECT * FROM orders ORDER BY user_id LIMIT 1',
      'orders index-scan k_user',
      'orders index-scan k_user',
      'orders table-scan PRIMARY',
    ],
    ['without a LIMIT the table is sorted', 'SELECT * FROM orders ORDER BY user_id', 'orders table-scan PRIMARY'],
    [
      'a fixed first field leaves the second in order',
      'SELECT * FROM users WHERE org = 2 ORDER BY age DESC LIMIT 1',
      'users ref k_org_age',
    ],
    ['GROUP BY walks an index', 'SELECT user_id, SUM(total) FROM orders GROUP BY user_id', 'orders index-scan k_user'],
  ],
  changes: [
    [
      'an UPDATE scans for an equality that most rows meet',
      "UPDATE orders SET total = 0 WHERE state = 'done'",
      'orders table-scan PRIMARY',
    ],
    ['a DELETE uses a narrow range', 'DELETE FROM orders WHERE user_id = 3', 'orders range k_user'],
    [
      'ORDER BY with a LIMIT walks the index',
      'DELETE FROM orders ORDER BY user_id LIMIT 1',
      'orders index-scan k_user',
      'orders index-scan k_user',
      'orders table-scan PRIMARY',
    ],
  ],
  joins: [
    [
      'const tables are read first',
      "SELECT * FROM orders o JOIN users u ON u.id = o.user_id WHERE u.email = 'cy'",
      'users const u_email, orders ref k_user',
    ],
    [
      'the narrowed table leads',
      "SELECT * FROM users u JOIN orders o ON u.id = o.user_id WHERE o.state = 'new'",
      'orders ref k_state, users ref PRIMARY',
    ],
    [
      'STRAIGHT_JOIN keeps the written order',
      'SELECT * FROM users u STRAIGHT_JOIN orders o ON u.id = o.user_id WHERE o.total > 0',
      'users table-scan PRIMARY, orders table-scan PRIMARY',
      'users table-scan PRIMARY, orders table-scan PRIMARY',
      'users table-scan PRIMARY, orders ref k_user',
    ],
    [
      'a range passes through an equality',
      'SELECT * FROM parts p JOIN orders o ON o.id = p.order_id WHERE o.id > 8',
      'parts range PRIMARY, orders ref PRIMARY',
    ],
    [
      'a WHERE that rejects NULLs makes an outer join inner',
      "SELECT * FROM users u LEFT JOIN orders o ON u.id = o.user_id WHERE o.state = 'new'",
      'orders ref k_state, users ref PRIMARY',
    ],
    [
      'an IN subquery joins its outer query',
      'SELECT * FROM orders WHERE user_id IN (SELECT id FROM users WHERE org = 3)',
      'users ref k_org_age, orders ref k_user',
    ],
    [
      'a condition is pushed into a grouped derived table',
      'SELECT * FROM (SELECT user_id, SUM(total) FROM orders GROUP BY user_id) d WHERE user_id = 3',
      'orders ref k_user',
      'orders index-scan k_user',
    ],
  ],
};

describe.each(Object.entries(CHOICES))('%s', (_, cases) => {
  test.each(cases)('%s', (_, sql, latest, older = latest, oldest = older) => {
    expect(['9.7', '5.7', '5.6'].map((server) => run(sql, { server }).plan)).toEqual([latest, older, oldest]);
  });
});

test.each([
  'SELECT * FROM orders WHERE 1 = 0',
  'SELECT * FROM orders WHERE total = 1 AND total = 2',
  'SELECT * FROM orders WHERE user_id > 5 AND user_id < 2',
  'SELECT * FROM orders WHERE state IS NULL',
  'SELECT * FROM orders LIMIT 0',
])('%s reads and locks nothing', (sql) => {
  expect(run(`${sql} FOR UPDATE`)).toMatchObject({ plan: '', modes: '', result: '' });
});

test('@index chooses the index that a large table would be read through', () => {
  expect(run('-- @index k_user\nSELECT * FROM orders WHERE user_id > 0').plan).toBe('orders range k_user');
});
