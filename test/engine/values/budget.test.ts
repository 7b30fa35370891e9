import { expect, test } from 'vitest';
import { WORK_LIMITS } from '../../../server/base/limits.js';
import { WorkBudget } from '../../../server/engine/values/budget.js';
import { stepsOf, traceOf } from '../helper.js';

const TABLE = `CREATE TABLE t (id int PRIMARY KEY, note longtext);
INSERT INTO t WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 999) SELECT i, 'x' FROM n;
`;
const stopped = (message) => ({ status: 'unsupported', limit: true, message: expect.stringContaining(message) });

test.each([
  ['SELECT COUNT(*) FROM t a, t b, t c', '5,000,000 rows'],
  ['SELECT a.id, REPEAT(b.note, 4000) FROM t a JOIN t b', '256 MB'],
  ["UPDATE t SET note = REPEAT('x', 60000000)", '256 MB'],
])('%s is stopped and undone, and the next statement runs', (sql, message) => {
  const [runaway, next] = stepsOf(`${TABLE}-- @session A\n${sql};\nSELECT note FROM t WHERE id = 1;`);
  expect(runaway.outcome).toEqual(stopped(message));
  expect(next.outcome.rows).toEqual([['x']]);
  // A plain read that was stopped could not have changed anything.
  expect(next.uncertain ?? false).toBe(sql.startsWith('UPDATE'));
});

test('the set-up ends at its first runaway statement', () => {
  const runaway = "SELECT REPEAT('x', 60000000) FROM t;\n";
  const { problems } = traceOf(`${TABLE}${runaway}${runaway}-- @session A\nSELECT 1;`);
  expect(problems).toMatchObject([{ code: 'limit', severity: 'error', line: 3 }]);
});

test('statements that are each within their limit meet that of the file', () => {
  const { statement, file } = WORK_LIMITS;
  const budget = new WorkBudget([]);
  const spendAll = () => {
    budget.startStatement();
    budget.spend(statement.rows);
  };
  for (let count = 0; count < file.rows / statement.rows; count++) spendAll();
  expect(spendAll).toThrow(expect.objectContaining({ message: expect.stringContaining('20,000,000 rows') }));
});

test("locks count against the file's memory", () => {
  const budget = new WorkBudget({ length: 10_000_000 });
  budget.startStatement();
  expect(() => budget.spend(1)).toThrow(expect.objectContaining({ message: expect.stringContaining('1,024 MB') }));
});
