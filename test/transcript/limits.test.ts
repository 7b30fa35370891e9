import { expect, test } from 'vitest';
import { LIMITS, MAX_NESTING_DEPTH, MAX_TREE_DEPTH } from '../../server/base/limits.js';
import { decodeText } from '../../server/transcript/index.js';
import { analyze, read, TABLE } from './helper.js';

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');

test.each([
  ['sessions', (count) => lines(count, (at) => `-- @session s${at}\nBEGIN;`), 'limit of 100 sessions'],
  ['steps', (count) => `-- @session A\n${'COMMIT;\n'.repeat(count)}`, 'limit of 10,000 steps'],
  ['lines', (count) => '\n'.repeat(count), 'limit of 1,000,000 lines'],
  ['statements', (count) => `${'COMMIT;'.repeat(count)}\n-- @session A`, 'limit of 600,000 statements'],
  ['fileSize', (count) => ' '.repeat(count), 'limit of 64 MB'],
])('the limit on %s', (limit, make, message) => {
  expect(read(make(LIMITS[limit])).problems).toEqual([]);
  expect(read(make(LIMITS[limit] + 1))).toMatchObject({ steps: [], problems: [expect.stringContaining(message)] });
});

test('the limit on size holds for bytes, and for included files together', () => {
  expect(decodeText(new Uint8Array(LIMITS.fileSize + 1)).error).toContain('limit of 64 MB');
  const half = ' '.repeat(LIMITS.fileSize / 2);
  expect(read('-- @include a\n-- @include b', { a: half, b: half }).problems).toEqual([
    expect.stringMatching(/^2 .*limit of 64 MB/),
  ]);
});

test('the limit on included files', () => {
  const chain = (length) =>
    Object.fromEntries(Array.from({ length }, (_, at) => [at, at + 1 < length ? `-- @include ${at + 1}` : TABLE]));
  expect(read('-- @include 0', chain(LIMITS.includes))).toMatchObject({ setup: { length: 2 }, problems: [] });
  expect(read('-- @include 0', chain(LIMITS.includes + 1)).problems).toEqual([
    expect.stringContaining('limit of 100 included files'),
  ]);
});

test('the limit on rows', () => {
  const rows = lines(LIMITS.rows + 1, (at) => `${at ? ',' : ''}(${at})`);
  const { findings } = analyze(
    `CREATE TABLE t (id int PRIMARY KEY);\nINSERT INTO t VALUES ${rows};\n-- @session A\nBEGIN;`,
  );
  expect(findings.map(({ message }) => message)).toContainEqual(expect.stringContaining('limit of 500,000 rows'));
});

test.each([
  [(depth) => `${'('.repeat(depth)}1${')'.repeat(depth)}`, MAX_NESTING_DEPTH],
  [(length) => `1${' + 1'.repeat(length)}`, MAX_TREE_DEPTH],
])('the limits on nesting: %#', (make, limit) => {
  const outcomeAt = (size) => analyze(`-- @session A\nSELECT ${make(size)};`).trace.steps[0].outcome;
  expect(outcomeAt(limit - 10).status).toBe('ok');
  for (const size of [limit + 1, limit * 100]) {
    expect(outcomeAt(size)).toMatchObject({ status: 'unsupported', message: expect.stringContaining(String(limit)) });
  }
});

test('binary text is refused', () => {
  expect(read('\0\x01\x02'.repeat(50)).problems).toEqual([expect.stringContaining('binary file')]);
});
