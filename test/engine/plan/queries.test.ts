import { describe, expect, test } from 'vitest';
import { run } from './helper.js';

describe('results', () => {
  test.each([
    ['SELECT id FROM users u WHERE NOT EXISTS (SELECT 1 FROM orders WHERE user_id = u.id) ORDER BY id', '4, 8'],
    ['SELECT id FROM users WHERE id NOT IN (SELECT user_id FROM orders)', ''],
    ['SELECT id FROM users WHERE id IN (SELECT user_id FROM orders WHERE total > 5) ORDER BY id', '1, 3, 6, 7'],
    [
      'SELECT u.id, o.id FROM users u LEFT JOIN orders o ON o.user_id = u.id WHERE u.id IN (2, 4) ORDER BY 1',
      '2 3, 4 NULL',
    ],
    [
      'SELECT u.id, d.one FROM users u LEFT JOIN (SELECT user_id, 1 AS one FROM orders) d ON d.user_id = u.id WHERE u.id = 4',
      '4 NULL',
    ],
    ['SELECT user_id, SUM(total) t FROM orders GROUP BY user_id HAVING t > 12 ORDER BY t', '7 13, 3 15'],
    ['SELECT COUNT(*), MAX(total) FROM orders WHERE id > 99', '0 NULL'],
    ['SELECT MIN(age), MAX(age) FROM users WHERE org = 1', '20 20'],
    ['SELECT DISTINCT state FROM orders ORDER BY state DESC LIMIT 1, 2', 'new, done'],
    ['SELECT org FROM users WHERE id < 3 UNION SELECT 9 ORDER BY 1 DESC', '9, 1'],
    [
      'SELECT id, (SELECT COUNT(*) FROM parts WHERE order_id = o.id) FROM orders o WHERE id < 4 ORDER BY id',
      '1 2, 2 1, 3 0',
    ],
    ['WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i * 2 FROM n WHERE i < 5) SELECT i FROM n', '1, 2, 4, 8'],
    ['UPDATE orders SET user_id = user_id + 1 WHERE user_id >= 7', 3],
    ['UPDATE users u JOIN orders o ON o.user_id = u.id SET u.age = 1 WHERE o.id < 4', 2],
    ['DELETE o, p FROM orders o JOIN parts p ON p.order_id = o.id WHERE o.id = 4', 4],
  ])('%s', (sql, result) => {
    expect(run(sql).result).toBe(result);
  });
});

describe('the lock that each table gets', () => {
  const join = 'FROM orders o JOIN users u ON u.id = o.user_id WHERE o.id = 4';
  test.each([
    [`SELECT * ${join}`, 'REPEATABLE READ', ''],
    [`SELECT * ${join}`, 'SERIALIZABLE', 'orders S, users S'],
    [`SELECT * ${join} FOR UPDATE`, 'REPEATABLE READ', 'orders X, users X'],
    [`SELECT * ${join} FOR UPDATE OF o`, 'REPEATABLE READ', 'orders X'],
    [
      'SELECT * FROM orders WHERE user_id = (SELECT id FROM users WHERE id = 3) FOR UPDATE',
      'REPEATABLE READ',
      'orders X',
    ],
    [`DELETE o ${join}`, 'READ COMMITTED', 'orders X, users S'],
    [
      'UPDATE orders SET total = (SELECT age FROM users WHERE id = 3) WHERE id = 1',
      'REPEATABLE READ',
      'orders X, users S',
    ],
    ['UPDATE orders SET total = (SELECT age FROM users WHERE id = 3) WHERE id = 1', 'READ COMMITTED', 'orders X'],
    ['DELETE FROM orders WHERE id = (SELECT org FROM users WHERE id = 3)', 'READ COMMITTED', 'orders X, users S'],
  ])('%s under %s', (sql, isolation, modes) => {
    expect(run(sql, { isolation }).modes).toBe(modes);
  });
});

describe('errors', () => {
  test.each([
    ['SELECT nope FROM users', "1054 Unknown column 'nope' in 'field list'"],
    ['SELECT * FROM users WHERE x.id = 1', "1054 Unknown column 'x.id' in 'where clause'"],
    ['SELECT org FROM users HAVING age > 1', "1054 Unknown column 'age' in 'having clause'"],
    ['SELECT id FROM users, orders', "1052 Column 'id' in field list is ambiguous"],
    ['SELECT * FROM users, users', "1066 Not unique table/alias: 'users'"],
    ['SELECT * FROM users WHERE COUNT(*) > 1', '1111 Invalid use of group function'],
    ['SELECT * FROM users FORCE INDEX (nope)', "1176 Key 'nope' doesn't exist in table 'users'"],
    ['SELECT (SELECT id FROM users)', '1242 Subquery returns more than 1 row'],
    ['SELECT id INTO @id FROM users', '1172 Result consisted of more than one row'],
    [
      'DELETE FROM users WHERE id IN (SELECT id FROM users)',
      "1093 You can't specify target table 'users' for update in FROM clause",
    ],
  ])('%s', (sql, error) => {
    expect(run(sql).error).toBe(error);
  });

  test('an ungrouped column is refused only where ONLY_FULL_GROUP_BY is set', () => {
    const sql = 'SELECT note, COUNT(*) FROM users GROUP BY org';
    expect(run(sql).error).toMatch(/^1055 Expression #1 of SELECT list/);
    expect(run(sql, { server: '5.6' }).error).toBeUndefined();
    expect(run('SELECT note, COUNT(*) FROM users GROUP BY email').error).toBeUndefined();
  });
});
