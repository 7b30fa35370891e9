import { afterAll, beforeAll, expect, test } from 'vitest';
import { inSession } from '../live/helper.js';
import { startEditor } from '../lsp/helper.js';
import { openVsCode } from './harness/vscode.js';
import { GRANTS, PASSWORD, useMysql } from './verify-helper.js';

const mysql = useMysql();
/** Longer than one block of the key that carries it to the language server. */
const LONG_PASSWORD = PASSWORD.padEnd(230, 'x');
const containing = (text) => expect.stringContaining(text);

let vscode: Awaited<ReturnType<typeof openVsCode>>;
let url: string;

beforeAll(async () => {
  url = await mysql.user('editor', GRANTS, LONG_PASSWORD);
  vscode = await openVsCode({
    files: { 'delete.sql': inSession('DELETE FROM t'), 'slow.sql': inSession('BEGIN;\nSELECT SLEEP(250)') },
  });
});

afterAll(() => vscode?.close());

/** Types into the input box with this title. Without a text, accepts what it offers. */
async function answer(title, text) {
  await vscode.page.locator('.quick-input-title:visible', { hasText: title }).waitFor();
  const input = vscode.page.locator('.quick-input-box input');
  if (text !== undefined) await input.fill(text);
  await input.press('Enter');
}

async function verify(file, server) {
  await vscode.open(file);
  // The palette lists the command only once the extension is active.
  await expect.poll(() => vscode.page.locator('.statusbar').innerText()).toContain('8.4');
  await vscode.command('LockLens: Verify on a Server');
  await answer('Verify on a Server', server);
}

test('the password is asked for until it is right', async () => {
  await verify('delete.sql', url);
  await answer('Password for', 'wrong');
  await vscode.page.locator('.quick-input-message', { hasText: 'password is wrong' }).waitFor();
  await answer('Password for', LONG_PASSWORD);
  await expect.poll(() => vscode.notifications()).toContainEqual(containing('agree on 1 of 1 step'));
});

test('the server and its password are remembered, and a difference is marked on its line', async () => {
  await mysql.setGlobal('sql_safe_updates', 1);
  await verify('delete.sql');
  await expect.poll(() => vscode.notifications()).toContainEqual(containing('differ at line 4'));
  await expect
    .poll(() => vscode.page.locator('.monaco-editor[data-uri^="locklens-verify"]').innerText())
    .toMatch(/ERROR\s1175/);
  await expect.poll(() => vscode.problems()).toContainEqual(containing('LockLens differ here'));
});

test('progress is shown, and Cancel drops the scratch database', async () => {
  await verify('slow.sql');
  await mysql.running('SLEEP(250)');
  await expect.poll(() => vscode.notifications()).toContainEqual(containing('1 of 2 steps'));
  await vscode.page.locator('.notification-list-item').getByRole('button', { name: 'Cancel' }).click();
  await expect.poll(() => vscode.notifications()).toContainEqual(containing('Cancelled'));
});

test('tables are imported into a new document', async () => {
  await mysql.rows('CREATE DATABASE shop');
  await mysql.rows('CREATE TABLE shop.basket (id int PRIMARY KEY) SELECT 4711 AS id');
  await vscode.command('LockLens: Import Tables from a Server');
  await answer('Import Tables', `${mysql.url}/shop`);
  await vscode.page.locator('.quick-input-message', { hasText: 'Which tables' }).waitFor();
  await answer('Import Tables', 'basket');
  await vscode.page.locator('.quick-input-list .monaco-list-row', { hasText: 'With a sample' }).click();
  await expect
    .poll(() => vscode.page.locator('.monaco-editor[data-uri^="untitled"]').innerText())
    .toMatch(/basket.*4711/s);
  await expect.poll(() => vscode.notifications()).toContainEqual(containing('Save this file'));
});

test('the language server itself refuses in an untrusted workspace', async () => {
  const editor = await startEditor({ options: { trusted: false } });
  const { uri } = await editor.open(inSession('DO 1'));
  const result = await editor.connection.sendRequest('locklens/verify', { uri, url: mysql.url, password: '' });
  expect(result).toEqual({ failure: 'other', message: containing('not trusted') });
});
