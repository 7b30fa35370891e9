import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from './helper.js';

const COLUMNS = 'id int NOT NULL, a int, b int, c int NOT NULL';
const INDEXES = 'PRIMARY KEY (id), KEY (a), KEY (b, a DESC), KEY (c, b)';

const number = fc.integer({ min: 0, max: 5 });
const nullable = fc.oneof({ arbitrary: number, weight: 5 }, { arbitrary: fc.constant('NULL'), weight: 1 });
const rows = fc.array(fc.tuple(nullable, nullable, number), { minLength: 1, maxLength: 40, size: 'max' });
const column = fc.constantFrom('id', 'a', 'b', 'c');

function conditionOn(alias) {
  const name = column.map((name) => `${alias}.${name}`);
  const operator = fc.constantFrom('=', '=', '<=>', '<>', '<', '<=', '>', '>=');
  const not = fc.constantFrom('', 'NOT');
  const words = (...parts) =>
    fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(' '));
  return fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      words(name, operator, nullable),
      words(name, not, 'BETWEEN', number, 'AND', number),
      words(name, not, 'IN (', number, ',', nullable, ')'),
      words(name, 'IS', not, 'NULL'),
      words(not, '(', tie('condition'), fc.constantFrom('AND', 'OR'), tie('condition'), ')'),
      words('(', tie('condition'), fc.constantFrom('AND', 'OR'), tie('condition'), ')'),
    ),
  })).condition;
}

const [onX, onY] = [conditionOn('x'), conditionOn('y')];
const shapes = [
  ({ x }) => `SELECT * FROM t x WHERE ${x} ORDER BY id`,
  ({ x, one }) => `SELECT id, ${one} FROM t x WHERE ${x} ORDER BY ${one} DESC, x.id DESC LIMIT 3`,
  ({ x, one, other }) => `SELECT ${one}, MIN(${other}), MAX(${other}) FROM t x WHERE ${x} GROUP BY ${one} ORDER BY 1`,
  ({ x, one }) => `SELECT MIN(${one}), MAX(${one}) FROM t x WHERE ${x}`,
  ({ x, y, one, other }) =>
    `SELECT x.id, y.id FROM t x JOIN t y ON y.${other} = x.${one} WHERE ${x} AND ${y} ORDER BY 1, 2`,
  ({ x, y, one, other }) =>
    `SELECT x.id, y.id FROM t x LEFT JOIN t y ON y.${other} = x.${one} AND ${y} WHERE ${x} ORDER BY 1, 2`,
  ({ x, y, one, other }) =>
    `SELECT id FROM t x WHERE ${x} AND ${one} IN (SELECT ${other} FROM t y WHERE ${y}) ORDER BY 1`,
  ({ y, one, other }) => `SELECT id FROM t x WHERE ${one} NOT IN (SELECT ${other} FROM t y WHERE ${y}) ORDER BY 1`,
  ({ y, one, other }) =>
    `SELECT id FROM t x WHERE NOT EXISTS (SELECT 1 FROM t y WHERE y.${other} = x.${one} AND ${y}) ORDER BY 1`,
];

test('indexes and versions change the plan but never the result', () => {
  const query = fc
    .tuple(fc.constantFrom(...shapes), fc.record({ x: onX, y: onY, one: column, other: column }))
    .map(([shape, parts]) => shape(parts));
  const property = fc.property(rows, query, (values, sql) => {
    const insert = `INSERT INTO t VALUES ${values.map((row, id) => `(${id}, ${row})`)};`;
    const unindexed = run(sql, { setup: `CREATE TABLE t (${COLUMNS}); ${insert}`, server: '5.7' });
    expect(unindexed.error).toBeUndefined();
    for (const server of ['5.6', '8.4']) {
      expect(run(sql, { setup: `CREATE TABLE t (${COLUMNS}, ${INDEXES}); ${insert}`, server }).result).toBe(
        unindexed.result,
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
