import { expect, test } from 'vitest';
import {
  canUseIndex,
  comparatorOf,
  decodeField,
  displayText,
  keyLength,
  keyValue,
  sqlLiteral,
  valueBetween,
} from '../../../server/engine/values/index.js';
import { answers, session } from './helper.js';

const { constant, store, type } = session();

test.each([
  ['int', "'12'", '12', 'exact'],
  ['int', '1.4', '1', 'rounded-down'],
  ['int', '-1.5', '-2', 'rounded-down'],
  ['int', '1.5e0', '2', 'rounded-up'],
  ['tinyint', '128', '127', 'above-all'],
  ['int unsigned', '-1', '0', 'below-all'],
  ['bigint', "'9007199254740993'", '9007199254740993', 'exact'],
  ['decimal(5,2)', '1.005', '1.01', 'rounded-up'],
  ['float', '0.1', '0.1', 'rounded-up'],
  ['varchar(3)', "'abcd'", 'abc', 'rounded-down'],
  ['char(3) COLLATE utf8mb4_general_ci', "'a    '", 'a', 'exact'],
  ['binary(2)', "'a'", 'a\0', 'rounded-up'],
  ['date', "'2024-01-31 10:00:00'", '2024-01-31', 'rounded-down'],
  ['datetime', "'2024-01-31'", '2024-01-31 00:00:00', 'exact'],
  ['datetime', "'2024-01-31 10:00:00.6'", '2024-01-31 10:00:01', 'rounded-up'],
  ['timestamp', "'2999-01-01'", '2038-01-19 03:14:07', 'above-all'],
  ['year', '24', '2024', 'exact'],
  ['year', '3000', '2155', 'above-all'],
  ["enum('a','b')", "'B'", 'b', 'exact'],
  ["enum('a','b')", "'c'", '', 'below-all'],
])('an index on %s is searched for %s with %j, %s', (typeSql, sql, text, fit) => {
  const given = constant(sql);
  const key = keyValue(given.value, given.type, type(typeSql));
  expect([displayText(key.value, type(typeSql)), key.fit]).toEqual([text, fit]);
});

test.each([
  ['int', "'1'", true],
  ['varchar(9)', '1', false],
  ['varchar(9)', "'a' COLLATE utf8mb4_bin", false],
  ['varchar(9) CHARSET latin1', "'a'", true],
  ['varchar(9) CHARSET latin1', "CAST('a' AS CHAR)", false],
  ['varchar(9)', 'NOW()', false],
  ['varbinary(9)', "'a'", true],
  ['datetime', '20240131', true],
])('can an index on %s serve %s: %s', (typeSql, sql, usable) => {
  expect(canUseIndex(type(typeSql), constant(sql).type)).toBe(usable);
});

test.each([
  ['varchar(10)', undefined, 42],
  ['char(10) CHARSET latin1', undefined, 10],
  ['text', 5, 22],
  ['decimal(10,2)', undefined, 5],
  ['datetime(3)', undefined, 7],
])('key_len of %s with prefix %s is %i', (typeSql, prefix, length) => {
  expect(keyLength(type(typeSql), prefix)).toBe(length);
});

test.each([
  ['int', '10', '20', '15'],
  ['int', '10', '11', undefined],
  ['tinyint', '127', undefined, undefined],
  ['int unsigned', undefined, '0', undefined],
  ['int', 'NULL', '5', '4'],
  ['decimal(5,2)', '1.00', '1.02', '1.01'],
  ['double', '1', '2', '1.5'],
  ['varchar(9)', "'user1'", "'user5'", "'user2'"],
  ['varchar(9)', "'a'", "'B'", "'aa'"],
  ['char(1)', "'a'", "'B'", undefined],
  ['binary(2)', '0x00FF', '0x0101', '0x0100'],
  ['date', "'2024-01-01'", "'2024-01-11'", "'2024-01-06'"],
  ['datetime', "'2024-01-01 10:00:00'", "'2024-01-01 10:00:05'", "'2024-01-01 10:00:01'"],
  ['time', "'10:00:00'", undefined, "'10:00:01'"],
  ["enum('a','b','c')", "'a'", "'c'", "'b'"],
  ["enum('a','b','c')", undefined, "'a'", undefined],
])('a %s between %s and %s is %s', (typeSql, low, high, expected) => {
  const [from, to] = [low, high].map((sql) => sql && store(typeSql, sql).value);
  const between = valueBetween(from, to, type(typeSql));
  expect(between === undefined ? undefined : sqlLiteral(between, type(typeSql))).toBe(expected);
});

test('the literal of a value stores that value again', () => {
  for (const [typeSql, sql] of answers('lock-data')) {
    const stored = store(typeSql, sql);
    expect(store(typeSql, sqlLiteral(stored.value, stored.type)).value, `${typeSql} ${sql}`).toBe(stored.value);
  }
});

test('NULL sorts first, and large integers exactly', () => {
  const sorted = [null, -(2n ** 63n), -1, 0, 2 ** 53 - 1, 2n ** 53n, 2n ** 53n + 1n];
  expect(sorted.toReversed().sort(comparatorOf(type('bigint')))).toEqual(sorted);
});

test('a field that was cut off is not read as some other number', () => {
  expect(decodeField(Uint8Array.of(0x80, 0, 1), type('int'))).toBeNull();
});
