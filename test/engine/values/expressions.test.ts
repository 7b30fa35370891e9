import { expect, test } from 'vitest';
import { outcome, session } from './helper.js';

function run(sql, options = {}, columns = {}) {
  return outcome(() => session(options).evaluate(sql, columns));
}

test.each([
  ["BIN_TO_UUID(UUID_TO_BIN('6ccd780c-baba-1026-9564-5b8c656024db', 1))", '1026baba-6ccd-780c-9564-5b8c656024db'],
  ["BIN_TO_UUID(UNHEX('1026BABA6CCD780C95645B8C656024DB'), 1)", '6ccd780c-baba-1026-9564-5b8c656024db'],
  ["INET6_NTOA(INET6_ATON('2001:0db8:0:0:0:0:0:1'))", '2001:db8::1'],
  ["INET6_NTOA(INET6_ATON('::ffff:10.0.0.1'))", '::ffff:10.0.0.1'],
  ["HEX(ST_GeomFromText('LINESTRING(0 0, 1 2)'))", `00000000010200000002000000${'0'.repeat(44)}F03F0000000000000040`],
  ["ST_AsText(ST_GeomFromText('POINT(1.5 -2)'))", 'POINT(1.5 -2)'],
  ["MD5('a')", '0cc175b9c0f1b6a831c399e269772661'],
  ['1 / 3 * 3', '1.0000'],
  ['IF(1, 1, 9223372036854775807 + 1)', '1'],
  ['9223372036854775807 + 1', [1690, "BIGINT value is out of range in '(9223372036854775807 + 1)'"]],
  ['(1, 2) = (1, 2, 3)', [1241, 'Operand should contain 2 column(s)']],
  ['LENGTH()', [1582, "Incorrect parameter count in the call to native function 'LENGTH'"]],
  ['missing + 1', [1054, "Unknown column 'missing' in 'field list'"]],
  ["GET_LOCK('job', 1)", { unmodelled: 'the function GET_LOCK()' }],
  [`'${'a'.repeat(60)}' LIKE '${'%a'.repeat(30)}b'`, '0'],
  [
    `'${'a'.repeat(60)}' REGEXP '(a+)+b'`,
    { unmodelled: 'a regular expression with nested repetition on a long string' },
  ],
])('%s on 8.4', (sql, expected) => {
  expect(run(sql, { server: '8.4' })).toEqual(expected);
});

test.each([
  ['5.7', "d = 'abc'", '0'],
  ['9.7', "d = 'abc'", [1525, "Incorrect DATE value: 'abc'"]],
  ['9.7', "d > '0000-00-00'", [1525, "Incorrect DATE value: '0000-00-00'"]],
  ['9.7', '1 / 3 * 3', '0.9999'],
  ['9.7', "MD5('a')", [1305, 'FUNCTION test.MD5 does not exist']],
  ['5.6', 'JSON_ARRAY()', [1305, 'FUNCTION test.JSON_ARRAY does not exist']],
])('on %s, %s', (server, sql, expected) => {
  expect(run(sql, { server }, { d: ['date', "'2024-01-01'"] })).toEqual(expected);
});

test.each([
  ['s = 1', '0', [1292, "Truncated incorrect DOUBLE value: 'a'"]],
  ['1 / 0', null, [1365, 'Division by 0']],
  ["d > '2024-01-01T10:00:00Z'", '0', [1292, "Incorrect date value: '2024-01-01T10:00:00Z' for column 'd' at row 1"]],
])('%s passes in a query and fails in a strict write', (sql, lenient, strict) => {
  const columns = { s: ['varchar(9)', "'a'"], d: ['date', "'2024-01-01'"] };
  expect([run(sql, {}, columns), run(sql, { strict: true }, columns)]).toEqual([lenient, strict]);
});

test('a long IN list finds values, and NULL in it makes a miss unknown', () => {
  const list = Array.from({ length: 500 }, (_, number) => `'Item${number}'`).join();
  const columns = { s: ['varchar(9)', "'ítem499'"] };
  const tests = [`s IN (${list})`, `'x' IN (${list})`, `'x' IN (${list}, NULL)`];
  expect(tests.map((sql) => run(sql, {}, columns))).toEqual(['1', '0', null]);
});

test('variables and LAST_INSERT_ID(n) last from one expression to the next', () => {
  const { evaluate } = session();
  const steps = ['@n := 1.5', '@N := @n + 1', '@n', '@other', 'LAST_INSERT_ID(7)', 'LAST_INSERT_ID()'];
  expect(steps.map((sql) => outcome(() => evaluate(sql)))).toEqual(['1.5', '2.5', '2.5', null, '7', '7']);
});

test.each(['UUID()', 'UUID_SHORT()', 'RAND()'])('%s repeats between runs but not between calls or sessions', (sql) => {
  const draws = () =>
    [1, 2].flatMap((connectionId) => {
      const { evaluate } = session({ connectionId });
      return [evaluate(sql).value, evaluate(sql).value];
    });
  expect(new Set(draws()).size).toBe(4);
  expect(draws()).toEqual(draws());
});

test.each([
  ['COUNT(*)', 'int', ['1', 'NULL'], '2'],
  ['COUNT(c)', 'int', ['1', 'NULL'], '1'],
  ['COUNT(DISTINCT c)', 'varchar(9)', ["'a'", "'Á'", "'a '"], '2'],
  ['SUM(c)', 'int', [], null],
  ['SUM(c)', 'bigint', ['9223372036854775807', '1'], '9223372036854775808'],
  ['AVG(c)', 'decimal(5,2)', ['1', '1', '2.5', 'NULL'], '1.500000'],
  ['MIN(c)', "enum('z','a')", ["'z'", "'a'"], 'a'],
  ['MAX(c)', 'varchar(9)', ["'a'", "'B'"], 'B'],
  ["GROUP_CONCAT(c ORDER BY c DESC SEPARATOR '-')", 'int', ['2', '10', 'NULL', '1'], '10-2-1'],
  ['BIT_AND(c)', 'int', [], '18446744073709551615'],
  ['JSON_ARRAYAGG(c)', 'int', ['1', 'NULL'], '[1, null]'],
])('%s over %s %j is %s', (sql, type, literals, expected) => {
  expect(outcome(() => session().aggregate(sql, type, literals))).toBe(expected);
});

test.each([
  ['varchar(20000)', [1074, "Column length too big for column 'c' (max = 16383); use BLOB or TEXT instead"]],
  ['varchar(9) COLLATE nonsense_ci', [1273, "Unknown collation: 'nonsense_ci'"]],
  ['datetime(7)', [1426, "Too-big precision 7 specified for 'c'. Maximum is 6."]],
  ['varchar(9) CHARSET utf16', { unmodelled: 'the character set utf16' }],
])('a column of %s is refused', (type, expected) => {
  expect(outcome(() => session().store(type, 'NULL'))).toEqual(expected);
});

test.each([
  ['c < 500', 'longtext', '1'],
  ['c & 1', 'blob', '0'],
  ['COALESCE(c, 0) + 1', 'varchar(9)', '1'],
  ['GREATEST(c, 1) > 0', 'varbinary(9)', '0'],
  ['c < 500', 'varchar(9)', [1292, "Truncated incorrect DOUBLE value: 'x'"]],
  ['CAST(c AS SIGNED)', 'text', [1292, "Truncated incorrect INTEGER value: 'x'"]],
  ['CAST(c AS DECIMAL(9,2))', 'text', [1366, "Incorrect DECIMAL value: '0' for column '' at row -1"]],
])('a strict write reads %s from a %s that holds no number as the server does', (sql, type, expected) => {
  expect(run(sql, { strict: true }, { c: [type, "'x'"] })).toEqual(expected);
});
