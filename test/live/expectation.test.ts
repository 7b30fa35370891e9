import { expect, test } from 'vitest';
import { purgesIn } from '../../server/live/verify/expectation.js';
import { expectation, inSession, TABLE } from './helper.js';

const GAP = `${inSession('BEGIN')}SELECT * FROM t WHERE id = 15 FOR UPDATE;\n-- @session B\nINSERT INTO t VALUES (16, 0);`;
const lastStatus = ({ steps }) => steps.at(-1).outcome.status;

test("the server's version wins over the file's, and that is said", () => {
  const { trace, notes } = expectation(`-- @server 8.4\n${GAP}`, { version: '5.7.44-48-log' });
  expect([trace.dialect.name, notes]).toEqual(['5.7.44', ['Line 1 asks for MySQL 8.4, but 5.7.44 is simulated.']]);
});

test('an unknown version is an error, unless another is chosen', () => {
  expect(() => expectation(GAP, { version: '12.0.1' })).toThrow('does not know MySQL 12.0.1');
  expect(expectation(GAP, { version: '12.0.1', server: '9.7' }).trace.dialect.name).toBe('9.7');
});

test("sessions start at the server's isolation level, unless the file or an option gives one", () => {
  const variables = { transaction_isolation: 'READ-COMMITTED' };
  expect(lastStatus(expectation(GAP, { variables }))).toBe('ok');
  expect(lastStatus(expectation(GAP, { variables, isolation: 'REPEATABLE READ' }))).toBe('waiting');
  expect(lastStatus(expectation(`-- @set transaction_isolation = SERIALIZABLE\n${GAP}`, { variables }))).toBe(
    'waiting',
  );
});

test("an option that only the server can set keeps the server's value", () => {
  const { transcript, notes } = expectation(`-- @set innodb_autoinc_lock_mode = 0\n-- @set log_bin = 1\n${GAP}`, {
    variables: { innodb_autoinc_lock_mode: '2', log_bin: 'ON' },
  });
  expect(['innodb_autoinc_lock_mode', 'log_bin'].map((name) => transcript.options.get(name).value)).toEqual([
    '2',
    'ON',
  ]);
  expect(notes).toEqual(["Line 1 sets innodb_autoinc_lock_mode, but the server's own value was used: 2."]);
});

test('placeholders get the values that the analysis gives them', () => {
  const { transcript } = expectation(`-- @param id = 20, 30\n${inSession('DELETE FROM t WHERE id = :id')}`);
  expect(transcript.script[0].sql).toMatch(/id = +20/);
});

test.each([
  ['8.4.8', 'SELECT t.id FROM t WHERE n > 0', 'SELECT t.id FROM t FORCE INDEX (n) WHERE n > 0'],
  ['8.4.8', 'UPDATE `t` AS a SET id = 1', 'UPDATE `t` AS a FORCE INDEX (n) SET id = 1'],
  ['8.4.8', 'DELETE FROM t WHERE n > 0', 'DELETE /*+ INDEX(t n) */ FROM t WHERE n > 0'],
  ['5.7.29', 'DELETE FROM t WHERE n > 0', 'DELETE t FROM t FORCE INDEX (n) WHERE n > 0'],
  ['5.7.29', 'DELETE FROM t WHERE n > 0 LIMIT 1', 'DELETE FROM t WHERE n > 0 LIMIT 1'],
])('on %s, @index turns %s into %s', (version, sql, hinted) => {
  const { transcript, notes } = expectation(inSession(`-- @index n\n${sql}`), { version });
  expect(transcript.script[0]).toMatchObject({ sql: hinted, forcedIndex: undefined });
  expect(notes).toEqual([expect.stringContaining(sql === hinted ? 'left out' : hinted)]);
});

test('purge is awaited only after a step that leaves it a record to remove', () => {
  const { trace } = expectation(`${TABLE}-- @session A\nBEGIN;\nDELETE FROM t WHERE id = 10;\nCOMMIT;\nDO 1;`);
  expect([4, 5, 6, 7].filter(purgesIn(trace))).toEqual([6]);
});

test('a size is not simulated, since the server gets only the sample', () => {
  const text = inSession('BEGIN; DELETE FROM t WHERE n = 2');
  const { notes, steps } = expectation(`${text}-- @rows t = 1000000\n`);
  expect([notes, steps]).toEqual([[expect.stringContaining('only the rows given')], expectation(text).steps]);
});
