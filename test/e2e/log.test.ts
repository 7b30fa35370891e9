import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openVsCode } from './harness/vscode.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
/** MySQL 5.6's log of update-missing-then-insert, trimmed as an article would. */
const TRIMMED = read('docs/logs/deadlock.txt').replace(/^(?:Record lock|\s*\d+: ).*\n/gm, '');

let vscode: Awaited<ReturnType<typeof openVsCode>>;
const lens = (title) => vscode.editor.locator('.codelens-decoration a', { hasText: title }).first();

beforeAll(async () => {
  vscode = await openVsCode({
    files: { 'report.txt': TRIMMED, 'schema.sql': read('docs/logs/schema.sql') },
    size: { height: 1300 },
  });
});
afterAll(() => vscode?.close());

it('explains a log with no record dumps, and draws who waits for whom', async () => {
  await vscode.open('report.txt');
  await vscode.command('LockLens: Explain Deadlock Log');
  await expect.poll(() => vscode.hints()).toContain('T2 waits for T1; the victim');
  await expect
    .poll(() => vscode.webview.locator('body').innerText())
    .toMatch(/Likely cause: .*T1 and T2 waited for each other.*Missing: Record dumps/s);
  expect(await vscode.hover('(1) TRANSACTION', /Likely cause/)).toMatch(/check, then insert into a shared gap/);
});

it('finds the schema beside it, and reproduces the deadlock', async () => {
  await vscode.page.keyboard.press('Escape');
  await lens('Reproduce as a transcript').click();
  await expect.poll(() => vscode.lines()).toContain('-- @server 5.6');
  await expect.poll(async () => (await vscode.codeLenses()).join()).toMatch(/Deadlock on line \d+/);
});

it('offers a fix that leaves the inferred statements alone, and ends the deadlock', async () => {
  const line = Number(/Deadlock on line (\d+)/.exec((await vscode.codeLenses()).join())[1]);
  await vscode.goToLine(line);
  await vscode.quickFix('Use READ COMMITTED');
  await vscode.page.locator('.monaco-dialog-box').getByRole('button', { name: 'Apply' }).click();
  await expect.poll(async () => (await vscode.lines()).join('\n')).toContain('LEVEL READ COMMITTED');
  await vscode.goToLine(1);
  await expect.poll(async () => (await vscode.codeLenses()).join()).toMatch(/No deadlock in any order/);
});

it('takes a log from the clipboard, and decodes its records', async () => {
  await vscode.page.evaluate((text) => navigator.clipboard.writeText(text), read('docs/logs/deadlock.txt'));
  await vscode.command('LockLens: Explain Deadlock Log');
  await expect.poll(() => vscode.hints()).toEqual(expect.arrayContaining(['c2 = 6', 'id = 2']));
});
