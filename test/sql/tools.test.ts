import { expect, test } from 'vitest';
import {
  childrenOf,
  placeholdersOf,
  printExpression,
  quoteName,
  syntaxFeatures,
  tablesOf,
  tokenize,
} from '../../server/sql/index.js';
import { expression, MYSQL_56, MYSQL_57, MYSQL_84, read } from './helper.js';

test('tokens keep their place in the text', () => {
  const sql = "/* c */ '😀' `a b`.order>=1.5 # rest\n/*!50000 @x */";
  expect(
    tokenize(sql, MYSQL_84).map(({ kind, keyword, start, end }) => [kind, keyword, sql.slice(start, end)]),
  ).toEqual([
    ['string', '', "'😀'"],
    ['name', '', '`a b`'],
    ['symbol', '.', '.'],
    ['word', '', 'order'],
    ['symbol', '>=', '>='],
    ['decimal', '', '1.5'],
    ['user-variable', '', '@x'],
  ]);
});

test('placeholders are found outside strings and comments', () => {
  expect(placeholdersOf("? ':a?' /* ? */ :id @x:=?")).toEqual([
    { name: '1', positional: true, start: 0, end: 1 },
    { name: 'id', positional: false, start: 16, end: 19 },
    { name: '2', positional: true, start: 24, end: 25 },
  ]);
});

test('a name gets backticks only where it needs them', () => {
  const names = ['status', '用户', 'order', 'rank', 'a b', 'a`b', '1e3', ''];
  expect(names.map(quoteName)).toEqual(['status', '用户', '`order`', '`rank`', '`a b`', '`a``b`', '`1e3`', '``']);
});

test.each([
  ['CASE a WHEN b THEN c ELSE d END', ['a', 'b', 'c', 'd']],
  ['a LIKE b ESCAPE c', ['a', 'b', 'c']],
  ['GROUP_CONCAT(a ORDER BY b)', ['a', 'b']],
  ['a IN (SELECT b)', ['a']],
])('the children of %s', (sql, children) => {
  expect(childrenOf(expression(sql)).map(printExpression)).toEqual(children);
});

test.each([
  ['SELECT (SELECT 1 FROM b) FROM a JOIN (SELECT 1 FROM x.c) d ON EXISTS (SELECT 1 FROM e)', 'a b e x.c'],
  ['WITH a AS (SELECT * FROM a), b AS (SELECT * FROM a) SELECT * FROM b, x.b', 'a x.b'],
  ['WITH RECURSIVE a AS (SELECT * FROM a) UPDATE b SET v = (SELECT 1 FROM a, c)', 'b c'],
  ['SELECT * FROM (WITH a AS (SELECT 1) SELECT * FROM a) x, a', 'a'],
  ['INSERT INTO a VALUES ((SELECT 1 FROM b)) ON DUPLICATE KEY UPDATE v = (SELECT 1 FROM c)', 'a b c'],
  ['DELETE x FROM a x WHERE v IN (SELECT v FROM b ORDER BY (SELECT 1 FROM c))', 'a b c'],
  ['CREATE TABLE a (p int, FOREIGN KEY (p) REFERENCES x.b (id)) SELECT * FROM c', 'a c x.b'],
  ['ALTER TABLE a RENAME TO x.b', 'a x.b'],
  ['SET @v = (SELECT 1 FROM a)', 'a'],
  ['LOCK TABLES a READ, b WRITE', 'a b'],
])('the tables of %s', (sql, expected) => {
  const names = tablesOf(read(sql)).map(({ database, name }) => (database ? `${database}.${name}` : name));
  expect(names.sort().join(' ')).toBe(expected);
});

// ▶ marks where a server without the feature reports its error.
test.each([
  ['SELECT * FROM t FOR ▶SHARE', 'forShare'],
  ['SELECT * FROM t FOR UPDATE ▶SKIP LOCKED', 'lockingClauseOptions'],
  ['WITH ▶x AS (SELECT 1) SELECT * FROM x', 'commonTableExpressions'],
  ['INSERT INTO t VALUES (1) ▶AS new', 'rowAliases'],
  ['CREATE TABLE t (j ▶json)', 'jsonType'],
  ['CREATE TABLE t (a int ▶AS (1))', 'generatedColumns'],
  ['CREATE TABLE t (a int DEFAULT ▶(1))', 'expressionDefaults'],
  ['CREATE INDEX i ON t (▶(a + 1))', 'functionalIndexes'],
  ['CREATE INDEX i ON t (a) ▶INVISIBLE', 'invisibleIndexes'],
])('%s needs %s', (marked, flag) => {
  expect(syntaxFeatures(marked.replace('▶', ''), MYSQL_56)).toEqual([{ flag, offset: marked.indexOf('▶') }]);
  expect(MYSQL_56[flag]).toBe(false);
});

test.each(['SELECT json, share nowait FROM t FOR UPDATE', 'CREATE INDEX i ON t (a) /*!80000 INVISIBLE */'])(
  '%s needs nothing',
  (sql) => {
    expect(syntaxFeatures(sql, MYSQL_57)).toEqual([]);
  },
);
