import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_NESTING_DEPTH, MAX_STATEMENT_LENGTH } from '../../server/base/limits.js';
import { placeholdersOf, printExpression, tablesOf, tokenize } from '../../server/sql/index.js';
import { expression, fixture, literal, MYSQL_57, MYSQL_84, read, repeat } from './helper.js';

const statements = [...fixture('syntax.sql'), ...fixture('applications.sql'), ...fixture('unmodelled.sql')];
const wordsOf = (sql) => tokenize(sql, MYSQL_84).map(({ start, end }) => sql.slice(start, end));

/** A fault inside the reader would show as `unmodelled`, with "failed to read". */
function expectAnswer(sql, version) {
  const statement = read(sql, version);
  expect(statement.what ?? '', sql).not.toContain('failed to read');
  expect(statement.offset ?? 0, sql).toBeGreaterThanOrEqual(0);
  expect(statement.offset ?? 0, sql).toBeLessThanOrEqual(sql.length);
  for (const { name } of tablesOf(statement)) expect(name, sql).toBeTypeOf('string');
  for (const { end } of placeholdersOf(sql)) expect(end, sql).toBeLessThanOrEqual(sql.length);
}

test('every prefix of a statement gets an answer', () => {
  for (const sql of fixture('syntax.sql')) for (let end = 0; end < sql.length; end++) expectAnswer(sql.slice(0, end));
});

test('statements with words added and removed get an answer', () => {
  const word = fc.constantFrom(...new Set(statements.flatMap(wordsOf)), "'", '`', '/*', '/*!', '*/', '\\', '\0', '😀');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(word, { maxLength: 2 })), {
    minLength: 1,
    maxLength: 3,
  });
  const version = fc.constantFrom(MYSQL_57, MYSQL_84);
  const property = fc.property(fc.constantFrom(...statements), edits, version, (sql, changes, number) => {
    const words = wordsOf(sql);
    for (const [at, removed, added] of changes) words.splice(at % (words.length + 1), removed, ...added);
    expectAnswer(words.join(' '), number);
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test.each([
  ['(', ')'],
  ['f(', ')'],
  ['(SELECT ', ')'],
  ['(SELECT * FROM (SELECT ', ') x)'],
  ['a IN (', ')'],
  ['CAST(', ' AS CHAR)'],
  ['CASE WHEN a THEN ', ' END'],
  ['NOT ', ''],
  ['@a := ', ''],
  ['a BETWEEN b AND ', ''],
])('nesting of %s', (open, close) => {
  const nested = (depth) => `${open.repeat(depth)}1${close.repeat(depth)}`;
  expect(printExpression(expression(nested(20)))).toContain('1');
  expect(expression(nested(20_000))).toMatchObject({ kind: 'unmodelled', what: expect.stringContaining('nested') });
  expect(expression(open.repeat(20_000)).kind).toMatch(/invalid|unmodelled/);
});

test('brackets nest up to the limit', () => {
  const nested = (depth) => expression(`${'('.repeat(depth)}1${')'.repeat(depth)}`);
  expect(nested(MAX_NESTING_DEPTH - 1)).toEqual(literal('integer', '1'));
  expect(nested(MAX_NESTING_DEPTH + 1).kind).toBe('unmodelled');
});

test('long chains and lists stay flat', () => {
  const { operands } = expression(repeat(10_000, (n) => `(a = ${n} AND f(b))`, ' OR '));
  expect(operands).toHaveLength(10_000);
  expect(printExpression(operands[9999])).toBe('a = 9999 AND F(b)');
  expect(expression(`(a, b) IN (${repeat(10_000, (n) => `(${n}, 1)`, ',')})`).list).toHaveLength(10_000);
  expect(expression(`CASE a ${repeat(2000, (n) => `WHEN ${n} THEN b`, ' ')} END`).branches).toHaveLength(2000);
});

test.each([
  ['sums', `SELECT ${repeat(5000, String, ' + ')}`, 'chains'],
  ['unions', repeat(5000, () => 'SELECT 1', ' UNION '), 'chains'],
  ['joins', `SELECT * FROM ${repeat(2000, () => 't', ', ')}`, 'chains'],
  ['arguments', `SELECT f(${repeat(60_000, String, ',')})`, 'parts'],
  ['text', `SELECT '${'x'.repeat(MAX_STATEMENT_LENGTH)}'`, 'characters'],
])('a limit refuses endless %s', (_, sql, what) => {
  expect(read(sql)).toMatchObject({ kind: 'unmodelled', what: expect.stringContaining(what) });
});

test('a 10 MB INSERT is read whole', () => {
  const sql = `INSERT INTO t VALUES ${repeat(100_000, (n) => `(-${n},'${'x'.repeat(90)}',NULL)`, ',')}`;
  const { rows } = read(sql).source;
  expect(sql.length).toBeGreaterThan(10_000_000);
  expect(rows).toHaveLength(100_000);
  expect(rows.at(-1).map(printExpression)).toEqual(['-99999', `'${'x'.repeat(90)}'`, 'NULL']);
});
