import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventually, startEditor, TABLE, WAIT } from './helper.js';

const SCHEMA = `CREATE TABLE wallet (
  id int PRIMARY KEY,
  \`order\` int,
  balance int,
  KEY by_balance (balance)
);
CREATE TABLE owner (id int PRIMARY KEY, name text, balance int);
CREATE INDEX by_name ON owner (name(5));
INSERT INTO wallet VALUES (1, 1, 1);
`;
const inSession = (sql, setUp = SCHEMA) => `${setUp}-- @session A\nBEGIN;\n${sql}\n`;

/** Opens a text, and asks at the place of its bar. */
async function askAt(editor, name, marked) {
  const document = await editor.open(marked.replace('|', ''));
  return document.request(name, { position: document.model.positionAt(marked.indexOf('|')) });
}

test('tables, columns and indexes are completed where each can stand', async () => {
  const editor = await startEditor();
  const [tables, wallet, owner] = ['wallet owner', 'id `order` balance', 'id name balance'];
  const expected = {
    'SELECT * FROM |': tables,
    'UPDATE IGNORE wa| SET id = 1;': tables,
    'SELECT * FROM wallet w JOIN owner o ON w.id = o.id, |': tables,
    'INSERT INTO wallet (id, |': wallet,
    'SELECT o.| FROM wallet, owner AS o;': owner,
    'DELETE FROM owner WHERE id = 1 AND na|': owner,
    'INSERT INTO wallet VALUES (1, 1, 1) ON DUPLICATE KEY UPDATE |': wallet,
    'SELECT |': `${wallet} name`,
    'SELECT * FROM wallet FORCE INDEX (PRIMARY, |': 'PRIMARY by_balance',
    "SELECT * FROM owner WHERE name = 'a|';": '',
    'SELECT * FROM owner -- |\nWHERE id = 1;': '',
    'SELECT 1; |': '',
  };
  const offered = {};
  for (const sql of Object.keys(expected))
    offered[sql] = (await askAt(editor, 'completion', inSession(sql)))
      .map(({ textEdit }) => textEdit.newText)
      .join(' ');
  expect(offered).toEqual(expected);
});

test.each([
  ['the same file', SCHEMA, 'a.sql'],
  ['an included file', '-- @include db/schema.sql\n', 'db/schema.sql'],
])('a name leads to its definition in %s', async (_, setUp, file) => {
  const editor = await startEditor({ files: { 'db/schema.sql': SCHEMA } });
  const expected = {
    'SELECT * FROM ow|ner;': '7:13',
    'SELECT bal|ance FROM wallet;': '4:2',
    'SELECT o.bal|ance FROM wallet, owner o;': '7:51',
    'UPDATE wallet SET `or|der` = 1;': '3:2',
    'SELECT * FROM wallet USE INDEX (by_b|alance);': '5:6',
    '-- @index by_|name\nSELECT * FROM owner;': '8:13',
    'SELECT no|thing FROM wallet;': undefined,
  };
  for (const [sql, place] of Object.entries(expected)) {
    const found = await askAt(editor, 'definition', inSession(sql, setUp));
    const { line, character } = found?.range.start ?? {};
    expect([sql, found ? `${line + 1}:${character}` : undefined]).toEqual([sql, place]);
    if (found) expect(found.uri).toContain(`/${file}`);
  }
});

test('a typo underlines its word, once, and its fix mends the statement', async () => {
  const editor = await startEditor();
  for (const [sql, typo, meant] of [
    ['UPDATE walet SET balance = 1 WHERE id = 1;', 'walet', 'wallet'],
    ['UPDATE wallet w SET w.balanse = 1 WHERE id = 1;', 'balanse', 'balance'],
    ['SELECT * FROM wallet FORCE INDEX (by_balnce);', 'by_balnce', 'by_balance'],
    ['SELECT * FORM wallet;', 'FORM', 'FROM'],
    ['select * from wallet whre id = 1;', 'whre', 'where'],
    ['UPDATE wallet SET balance = WHERE id = 1;', 'WHERE'],
    ['SELECT colour FROM wallet;', 'colour'],
  ]) {
    const document = await editor.open(inSession(sql));
    const diagnostics = await document.diagnostics();
    expect(diagnostics.map(({ range }) => document.model.getText(range))).toEqual([typo]);
    expect(/Did you mean (\w+)\?/.exec(diagnostics[0].message)?.[1]).toBe(meant);
    if (!meant) continue;
    await document.apply((await document.actions(document.lineOf(sql)))[0]);
    expect([document.text, await document.diagnostics()]).toEqual([inSession(sql.replace(typo, meant)), []]);
  }
});

test('the statement being typed has no error hint until the typing moves on; a wait is shown at once', async () => {
  const document = await (await startEditor()).open(WAIT);
  await document.replace('VALUES (101, 0);', 'VALUES (101, ');
  expect(await document.hints()).not.toHaveProperty('7');
  await document.replace('BEGIN', 'begin');
  expect((await document.hints())[7]).toMatch(/error/);
  await document.replace('(101, ', '(101, 0)');
  expect((await document.hints())[7]).toContain('waits');
});

test('with no watcher and no edit, a changed include is noticed', async () => {
  const editor = await startEditor({ capabilities: {}, files: { 'schema.sql': TABLE } });
  const document = await editor.open(WAIT.replace(TABLE, '-- @include schema.sql\n\n'));
  expect(await document.findings()).toEqual(['7 blocked']);
  writeFileSync(
    join(editor.folder, 'schema.sql'),
    TABLE.replace('(102, 0)', '(101, 0)').replace('(90, 0)', '(101, 1)'),
  );
  await eventually(async () => expect(await document.findings()).toContain('1 setup-error'));
});

describe('a slow document', () => {
  const ROWS = `CREATE TABLE t (id int PRIMARY KEY);
INSERT INTO t WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900) SELECT i FROM n;
`;
  const RUNAWAY = 'SELECT SUM(a.id + b.id + c.id) FROM t a, t b, t c;';

  test('delays no other, and ends in a limit', async () => {
    const editor = await startEditor();
    const slow = await editor.open(inSession(RUNAWAY, ROWS), 'slow.sql');
    const order = [];
    const slowHints = slow.hints().then(() => order.push('slow'));
    const quick = await editor.open(WAIT, 'quick.sql');
    await quick.hints().then(() => order.push('quick'));
    await slowHints;
    expect(order).toEqual(['quick', 'slow']);
    expect(await slow.findings()).toContain('5 limit');
  });

  test('has every feature once an edit has made it quick again', async () => {
    const editor = await startEditor({ files: { 'rows.sql': ROWS } });
    const document = await editor.open(inSession(RUNAWAY, '-- @include rows.sql\n\n'));
    const waiting = document.hints();
    await (await editor.open(WAIT, 'quick.sql')).hints();
    await document.replace(RUNAWAY, 'DELETE FROM t WHERE id = 7;\n-- @session B\nDELETE FROM t WHERE id = 7;');
    expect((await waiting)[7]).toContain('waits');
    expect(await document.findings()).toEqual(['7 blocked']);
    expect(await document.verdict()).toContain('any order');
    expect((await document.at('definition', 5, 12)).uri).toContain('rows.sql');
    expect(await editor.connection.sendRequest('locklens/timeline', { uri: document.uri })).not.toHaveProperty(
      'message',
    );
  });
});
