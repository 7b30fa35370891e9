// The fixtures are samples of what MySQL 9.7.4 and 5.7.29 answered, taken from the cases on which this layer agrees.
import { describe, expect, test } from 'vitest';
import {
  comparatorOf,
  decodeField,
  encodeField,
  groupKey,
  keyPrefix,
  lockDataText,
} from '../../../server/engine/values/index.js';
import { answers, outcome, session } from './helper.js';

test.each(['9.7', '5.7'])('expressions give the value or error code of %s', (server) => {
  const { columns, [server]: expected } = answers('expressions');
  const { evaluate } = session({ server });
  const actual = expected.map(([sql]) => {
    const result = outcome(() => evaluate(sql, columns));
    return [sql, Array.isArray(result) ? [result[0]] : result];
  });
  expect(actual).toEqual(expected);
});

test('a stored value, or the error that refuses it, is that of the server', () => {
  const expected = answers('stores');
  const actual = expected.map(([type, sql, mode]) => [
    type,
    sql,
    mode,
    outcome(() => session({ strict: mode === 'strict' }).store(type, sql)),
  ]);
  expect(actual).toEqual(expected);
});

describe('collations', () => {
  // A list within the order holds words that are equal.
  test.each(answers('orders'))('%s sorts and groups %s words', (collation, _, order) => {
    const type = session().type(`varchar(9) COLLATE ${collation}`);
    const compare = comparatorOf(type);
    const ranked = order.flatMap((words, rank) =>
      [words].flat().map((word) => ({ word, rank, key: groupKey(word, type) })),
    );
    const misjudged = ranked.flatMap((a) =>
      ranked
        .filter(
          (b) =>
            Math.sign(compare(a.word, b.word)) !== Math.sign(a.rank - b.rank) ||
            (a.key === b.key) !== (a.rank === b.rank),
        )
        .map((b) => [a.word, b.word]),
    );
    expect(misjudged).toEqual([]);
  });
});

test('LOCK_DATA is spelled as in data_locks', () => {
  for (const [typeSql, sql, expected, prefix] of answers('lock-data')) {
    const { value, type } = session().store(typeSql, sql);
    expect(lockDataText(prefix ? keyPrefix(value, type, prefix) : value, type, prefix), `${typeSql} ${sql}`).toBe(
      expected,
    );
  }
});

test('fields have the bytes of a deadlock log, and are read back from them', () => {
  for (const [typeSql, sql, hex] of answers('fields')) {
    const { value, type } = session().store(typeSql, sql);
    expect(Buffer.from(encodeField(value, type)).toString('hex'), `${typeSql} ${sql}`).toBe(hex);
    expect(decodeField(Buffer.from(hex, 'hex'), type), `${typeSql} ${sql}`).toBe(value);
  }
});
