import { describe, expect, test } from 'vitest';
import { tokenize } from '../../server/sql/index.js';
import { printQuery } from '../../server/sql/print/expression.js';
import { column, fixture, literal, MYSQL_56, MYSQL_57, MYSQL_84, MYSQL_97, outline, read } from './helper.js';

const named = (name) => ({ kind: 'table', table: { name } });
const withoutLabels = (tree) => JSON.stringify(tree, (key, value) => (key === 'label' ? undefined : value));

describe.each(['syntax', 'applications', 'transcripts'])('%s.sql', (name) => {
  const statements = fixture(`${name}.sql`);

  test('every statement has a tree', () => {
    expect(statements.filter((sql) => /invalid|unmodelled|empty/.test(read(sql).kind))).toEqual([]);
  });

  test('every query reads back from its printed form', () => {
    for (const { query } of statements.map((sql) => read(sql)).filter(({ kind }) => kind === 'select')) {
      expect(printQuery(read(printQuery(query)).query)).toBe(printQuery(query));
    }
  });

  test('no number or quoted name of a query or a change is lost', () => {
    for (const sql of statements.filter((text) => /select|insert|update|delete/.test(read(text).kind))) {
      const tree = withoutLabels(read(sql)).replaceAll('"-', '"');
      const kept = tokenize(sql, MYSQL_84).filter(({ kind }) => kind === 'integer' || kind === 'name');
      for (const { value } of kept) expect(tree, sql).toMatch(new RegExp(`"${value}"|:${value}\\b`));
    }
  });
});

test.each(['syntax', 'applications'])('%s.sql has the meanings written beside it', async (name) => {
  const meanings = fixture(`${name}.sql`).map((sql) => `${sql}\n  ${outline(read(sql))}\n`);
  await expect(meanings.join('')).toMatchFileSnapshot(`../fixtures/sql/${name}.meanings.txt`);
});

describe('queries', () => {
  test('a comma binds less tightly than JOIN', () => {
    expect(read('SELECT * FROM a, b LEFT JOIN c USING (id)').query.from).toMatchObject({
      type: 'inner',
      left: named('a'),
      right: { type: 'left', left: named('b'), right: named('c'), using: ['id'] },
    });
  });

  test('a late ON goes to the last join that has none', () => {
    expect(read('SELECT * FROM a LEFT JOIN b JOIN c ON x ON y JOIN d').query.from).toMatchObject({
      left: {
        type: 'left',
        left: named('a'),
        right: { left: named('b'), right: named('c'), on: column('x') },
        on: column('y'),
      },
      right: named('d'),
    });
  });

  test('a union takes the last ORDER BY and LIMIT, and its last block keeps the lock', () => {
    expect(read('SELECT a FROM t UNION ALL SELECT a FROM u ORDER BY a LIMIT 2 FOR UPDATE').query).toMatchObject({
      all: true,
      left: { locking: [] },
      right: { orderBy: [], limit: undefined, locking: [{ mode: 'X' }] },
      orderBy: [{ expression: column('a') }],
      limit: { count: literal('integer', '2') },
    });
  });

  test('columns are headed as the server heads them', () => {
    const { items } = read("SELECT t.a, count( * ), 'x', null, 1+ 2, a `b c`, @@autocommit FROM t").query;
    expect(items.map(({ label }) => label)).toEqual(['a', 'count( * )', 'x', 'NULL', '1+ 2', 'b c', '@@autocommit']);
  });

  test('optimizer hints count only straight after the verb', () => {
    expect(read('SELECT /*+ index(t a, `b c`) NO_ICP(u@q) oops */ * FROM t').query.hints).toEqual([
      { name: 'INDEX', args: ['t', 'a', 'b c'] },
      { name: 'NO_ICP', args: ['u@q'] },
    ]);
    expect(read('SELECT * /*+ INDEX(t a) */ FROM t').query.hints).toEqual([]);
    expect(read('SELECT * FROM t FOR UPDATE /*+ INDEX(t a) */').query.hints).toEqual([]);
    expect(read('INSERT t VALUES (1) ON DUPLICATE KEY UPDATE /*+ x */ a = 1').onDuplicate).toHaveLength(1);
  });

  test('placeholders are numbered in the order written', () => {
    expect(read('SELECT (SELECT ?), :id FROM t WHERE a IN (?) LIMIT ?, ?').query).toMatchObject({
      items: [
        { expression: { query: { items: [{ expression: { name: '1' } }] } } },
        { expression: { name: 'id', positional: false } },
      ],
      where: { list: [{ name: '2', positional: true }] },
      limit: { offset: { name: '3' }, count: { name: '4' } },
    });
  });

  test('statements of one shape keep their own names and values', () => {
    expect(outline(read('DELETE FROM t WHERE f(a) = 1'))).toBe('{delete, from: «t», where: «F(a) = 1»}');
    expect(outline(read('DELETE FROM u WHERE g(b) < 2'))).toBe('{delete, from: «u», where: «G(b) < 2»}');
  });

  test("names that are JavaScript's own are ordinary names", () => {
    const sql = 'SELECT constructor, __proto__, toString FROM valueOf';
    expect(printQuery(read(sql).query)).toBe(sql.replace('__proto__', '`__proto__`'));
  });
});

describe('versions', () => {
  test('a version comment is code only from its version on', () => {
    expect(read('/*!80000 SET a = 1 */', MYSQL_57)).toEqual({ kind: 'empty' });
    expect(read('/*!80000 SET a = 1 */', MYSQL_84).kind).toBe('set');
  });

  test.each(['SELECT rank FROM t', 'SELECT a FROM t GROUP BY a ASC', 'SELECT 1 FOR UPDATE UNION SELECT 2'])(
    'only 5.7 takes %s',
    (sql) => {
      expect([read(sql, MYSQL_57).kind, read(sql).kind]).toEqual(['select', 'invalid']);
    },
  );

  test.each([
    'SELECT 1 WHERE 1',
    'DELETE FROM t x',
    'ALTER TABLE t RENAME COLUMN a TO b',
    'SELECT RANK() OVER () FROM t',
  ])('5.7 refuses %s', (sql) => {
    expect(read(sql, MYSQL_57).kind).toBe('invalid');
    expect(read(sql).kind).not.toBe('invalid');
  });

  test('REFERENCES on a column makes a foreign key only from 9.0', () => {
    const sql = 'CREATE TABLE c (p int REFERENCES parent (id))';
    expect(read(sql).constraints).toEqual([]);
    expect(read(sql, MYSQL_97).constraints).toMatchObject([
      { kind: 'foreign-key', columns: ['p'], parentColumns: ['id'] },
    ]);
  });
});

test('VALUES as a query is a union of its rows', () => {
  expect(printQuery(read("SELECT * FROM (VALUES ROW(1, 'a'), ROW(2, 'b') LIMIT 1) v").query)).toBe(
    printQuery(
      read("SELECT * FROM (SELECT 1 column_0, 'a' column_1 UNION ALL SELECT 2 column_0, 'b' column_1 LIMIT 1) v").query,
    ),
  );
  expect(read('SELECT * FROM (VALUES ROW(1), ROW(2, 3)) v')).toMatchObject({ kind: 'invalid', code: 1136 });
});

test.each(['INSERT INTO t SELECT 1 WHERE 1', 'SELECT (SELECT 1 WHERE 1)', 'CREATE TABLE u SELECT 1 WHERE 1'])(
  '%s needs no FROM on 5.7, but does on 5.6',
  (sql) => {
    expect(read(sql, MYSQL_57).kind).not.toMatch(/invalid|unmodelled/);
    expect(read(sql, MYSQL_56)).toMatchObject({ kind: 'invalid', code: 1064 });
  },
);
