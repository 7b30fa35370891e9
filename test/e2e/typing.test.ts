import { afterAll, beforeAll, expect, test } from 'vitest';
import { WAIT } from '../lsp/helper.js';
import { openVsCode } from './harness/vscode.js';

const containing = (text) => expect.stringContaining(text);

const SHOP = `CREATE TABLE buyer (id int PRIMARY KEY, name varchar(20));
CREATE TABLE sale (id int PRIMARY KEY, buyer_id int, KEY (buyer_id));
INSERT INTO buyer WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 69) SELECT a.i * 70 + b.i, 'x' FROM n a, n b;
INSERT INTO sale SELECT id, id FROM buyer;
-- @session A
BEGIN;
DO 1;
`;

let vscode: Awaited<ReturnType<typeof openVsCode>>;

beforeAll(async () => {
  vscode = await openVsCode({ stock: true, files: { 'shop.sql': SHOP, 'wait.sql': WAIT } });
});

afterAll(() => vscode?.close());

test('a join that lacks its ON ends in a limit, stops no other file, and recovers when it is typed to its end', async () => {
  await vscode.open('shop.sql');
  await vscode.replaceLine(7, 'SELECT * FROM sale s JOIN buyer b');
  await vscode.open('wait.sql');
  await expect.poll(() => vscode.hints()).toContainEqual(containing('waits'));
  await expect.poll(() => vscode.problems()).toContainEqual(containing('limit of'));
  await vscode.open('shop.sql');
  await vscode.replaceLine(7, 'SELECT * FROM sale s JOIN buyer b ON b.id = s.id WHERE s.id = 77 FOR UPDATE;');
  await expect.poll(() => vscode.hints()).toContainEqual(containing('X'));
  await expect.poll(() => vscode.problems()).not.toContainEqual(containing('limit of'));
});

test('a column is completed, leads to its definition, and a typo is mended', async () => {
  await vscode.open('shop.sql');
  await vscode.replaceLine(7, 'DELETE FROM sale WHERE ');
  await vscode.page.keyboard.type('buy');
  await vscode.page.locator('.suggest-widget .monaco-list-row', { hasText: 'indexed by buyer_id' }).waitFor();
  await vscode.page.keyboard.press('Enter');
  await vscode.command('Go to Definition');
  await expect.poll(() => vscode.cursorLine()).toBe(2);
  await vscode.replaceLine(7, 'DELETE FROM byuer WHERE id = 5;');
  await expect.poll(() => vscode.squiggles('error')).toBe(1);
  await vscode.quickFix('Change to buyer');
  await expect.poll(() => vscode.lines()).toContainEqual(containing('DELETE FROM buyer WHERE'));
});
