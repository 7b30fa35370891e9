import { expect, test } from 'vitest';
import { run } from './helper.js';

test.each([
  [
    "SELECT * FROM users WHERE email = 'cy'",
    'The condition gives email, the whole of the index u_email, so at most one row can match.',
  ],
  [
    'SELECT * FROM orders WHERE user_id = 3',
    'The condition gives user_id, so only the matching records of the index k_user are read.',
  ],
  ['SELECT * FROM orders WHERE id IN (1, 4)', 'The condition on id narrows the search to 2 ranges of the primary key.'],
  ['SELECT MAX(id) FROM orders', 'MAX() is answered from the greatest matching record of the primary key.'],
  ['SELECT * FROM orders', 'No condition narrows the search, so the whole table is read.'],
  ['SELECT * FROM orders WHERE total = 4', 'No index begins with total, so the whole table is read.'],
  [
    'SELECT * FROM orders WHERE user_id + 1 = 4',
    'The condition on user_id cannot use the index k_user, because the column stands inside an expression, so the whole table is read.',
  ],
  [
    'SELECT * FROM orders WHERE state = 5',
    'The condition on state cannot use the index k_state, because the column must be converted to the type or collation of the value, so the whole table is read.',
  ],
  [
    "SELECT * FROM orders WHERE state LIKE '%w'",
    'The condition on state cannot use the index k_state, because the pattern has no fixed beginning, so the whole table is read.',
  ],
  [
    'SELECT * FROM orders WHERE user_id > 0',
    'With about 12 rows in the table, the whole table is read: that looked cheaper than searching the index k_user.',
  ],
])('%s', (sql, why) => {
  expect(run(sql).notes.map((note) => note.why)).toEqual([why]);
});

test('a scan that is only due to the size of the table names the index of a large one', () => {
  const [note] = run('SELECT * FROM orders WHERE user_id > 0').notes;
  expect([note.lacksIndex, note.onLargeTable.name]).toEqual([false, 'k_user']);
});

test('a lacking index should have the equalities first, and then one range', () => {
  const [note] = run("SELECT * FROM users WHERE age > 30 AND note = 'c'").notes;
  expect(note).toMatchObject({ lacksIndex: true, wantedColumns: ['note', 'age'], onLargeTable: undefined });
});

test('no index is proposed where none could serve', () => {
  const [note] = run("SELECT * FROM users WHERE note LIKE '%c'").notes;
  expect(note).toMatchObject({ lacksIndex: true, wantedColumns: [] });
});

test('a join on a column with no index lacks one', () => {
  const { notes } = run('SELECT * FROM users u LEFT JOIN parts p ON p.sku = u.age WHERE u.org = 2');
  expect(notes.map((note) => note.wantedColumns)).toEqual([[], ['sku']]);
});
