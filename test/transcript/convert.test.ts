import { expect, test } from 'vitest';
import { convertTranscript, writtenOut } from '../../server/transcript/index.js';
import { formNames, formText, read, TABLE } from './helper.js';

test.each(formNames)('%s becomes plain, with the same steps', (name) => {
  const { steps, setup } = read(formText(name));
  const { text } = convertTranscript(formText(name));
  expect(read(text)).toMatchObject({ steps, setup, problems: [], transcript: { plain: true } });
  expect(convertTranscript(text).text).toBe(text);
});

test('comments, prose, results and directives stay beside their statements', () => {
  const { text } = convertTranscript(`-- @include gone.sql
We saw this on Monday.
**Session 1**
\`\`\`
mysql> SELECT v
    -> FROM t; (slow)
+---+
| v |
+---+
1 row in set
\`\`\`
-- @index k
T2: DELETE FROM t -- all of it
ERROR 1205 (HY000): Lock wait timeout exceeded
Then a DELETE FROM u WHERE id = 1 ran.`);
  expect(text).toBe(`-- @include gone.sql
-- We saw this on Monday.

-- @session S1
SELECT v
FROM t; -- (slow)
-- +---+
-- | v |
-- +---+
-- 1 row in set
-- @session T2
-- @index k
DELETE FROM t; -- all of it
-- ERROR 1205 (HY000): Lock wait timeout exceeded
-- @timeout
-- Then a DELETE FROM u WHERE id = 1 ran.
`);
});

test.each(['Connection lost', 'See <https://example.com>', 'Send help'])('%s is kept', (prose) => {
  expect(convertTranscript(`${prose}\nmysql> BEGIN; -- T1`).text).toContain(`-- ${prose}\n`);
});

test('a routine keeps its own semicolons', () => {
  const routine = 'CREATE PROCEDURE p() BEGIN SELECT 1; END';
  expect(read(convertTranscript(`DELIMITER $$\n${routine}$$\nDELIMITER ;\nT1: BEGIN`).text).setup).toEqual([routine]);
});

test('settings are added only where the text has none', () => {
  expect(convertTranscript('T1: BEGIN', { isolation: 'READ COMMITTED' }).text).toContain(
    'transaction_isolation = READ-COMMITTED',
  );
  expect(convertTranscript(`${TABLE}T1: BEGIN`, { server: '5.7' }).text).toMatch(/^-- @server 5\.7\n/);
  expect(convertTranscript('-- @server 8.0\nT1: BEGIN', { server: '5.7' }).text).not.toContain('5.7');
});

test('a text with no statement is refused', () => {
  expect(convertTranscript('Dear diary')).toEqual({ error: 'There is no SQL statement in this text.' });
});

const STATISTICS = `mysql> SELECT table_name, table_rows FROM information_schema.tables;
+------------+------------+
| table_name | table_rows |
+------------+------------+
| t          |     500000 |
| other      |         70 |
+------------+------------+`;

test("a paste's version, sizes and plan still hold after converting", () => {
  const paste = `Server version: 5.7.44 MySQL Community Server (GPL)
mysql> CREATE TABLE t (id int PRIMARY KEY, a int, b int, KEY ka (a), KEY kb (b));
${STATISTICS}
mysql> EXPLAIN SELECT * FROM t WHERE a = 1 AND b = 1;
+-------+------+---------------+------+
| table | type | possible_keys | key  |
+-------+------+---------------+------+
| t     | ref  | ka,kb         | kb   |
+-------+------+---------------+------+
mysql> SELECT * FROM t WHERE a = 1 AND b = 1 FOR UPDATE;`;
  expect(read(convertTranscript(paste).text).transcript).toMatchObject({
    server: { value: '5.7.44' },
    sizes: [{ kind: 'rows', table: 't', count: 500000 }],
    script: [{ forcedIndex: 'kb' }],
    problems: [],
  });
  expect(read(convertTranscript(paste, { server: '8.0' }).text).transcript.server.value).toBe('8.0');
  expect(convertTranscript(paste.replace('5.7.44', '4.1.22')).text).not.toContain('@server');
});

test('a text that is written out has each size once, and no session if it named none', () => {
  const { transcript } = read(`mysql> CREATE TABLE t (id int PRIMARY KEY);\n${STATISTICS}\nmysql> DELETE FROM t;`);
  expect(writtenOut(transcript)).toBe(
    '-- @rows t = 500000\n\nCREATE TABLE t (id int PRIMARY KEY);\n\nDELETE FROM t;\n',
  );
});
