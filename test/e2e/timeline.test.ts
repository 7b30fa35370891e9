import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { example, openVsCode } from './harness/vscode.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/timeline/${name}.sql`, import.meta.url), 'utf8');

let vscode: Awaited<ReturnType<typeof openVsCode>>;
const texts = (selector) => vscode.webview.locator(selector).allInnerTexts();
const text = async (selector) => (await texts(selector)).join('\n');
const chosen = () => text('[role=option][aria-selected=true]');
const row = (hasText) => vscode.webview.getByRole('option').filter({ hasText }).first();
const press = (key) => vscode.webview.getByRole('listbox').press(key);

beforeAll(async () => {
  vscode = await openVsCode({
    files: {
      'phantom.sql': fixture('phantom-range-blocks-inserts'),
      'transfer.sql': fixture('opposite-order-in-turn'),
      'deadlock.sql': example('update-missing-then-insert.sql'),
      'migration.sql': 'ALTER TABLE accounts ADD COLUMN note text;\n',
    },
    size: { width: 1366, height: 768 },
  });
});
afterAll(() => vscode?.close());

it('takes the arrow keys as soon as it opens', async () => {
  await vscode.open('deadlock.sql');
  await vscode.editor.locator('.codelens-decoration a', { hasText: 'Deadlock on line' }).click();
  await expect.poll(chosen).toMatch(/Deadlock/);
  await vscode.page.keyboard.press('ArrowUp');
  await expect.poll(chosen).toMatch(/^24\b.*waits for A/s);
  await vscode.page.keyboard.press('ArrowDown');
  await expect.poll(chosen).toMatch(/Deadlock/);
});

it('shows the cause and every checked fix, with its caveat, in the panel as it opens', async () => {
  await expect.poll(() => text('.cause')).toMatch(/^Cause: A and B each lock the gap \(10, 20\)/);
  await expect.poll(() => texts('.remedy.checked .caveat')).not.toEqual([]);
  const hidden = await vscode.webview
    .locator('.cause, .remedy.checked')
    .evaluateAll((nodes) => nodes.filter((node) => node.getBoundingClientRect().bottom > innerHeight).length);
  expect(hidden).toBe(0);
  await vscode.webview.locator('.cause').getByRole('button', { name: '16' }).click();
  await expect.poll(() => vscode.cursorLine()).toBe(16);
});

it('previews a fix, applies it, and lets Undo take it back', async () => {
  await row('Deadlock').click();
  await vscode.webview.getByRole('button', { name: /^Preview: .*upsert/ }).click();
  await expect.poll(() => text('.preview ins')).toContain('ON DUPLICATE KEY UPDATE');
  expect((await vscode.lines()).join()).not.toContain('ON DUPLICATE');
  await vscode.webview.getByRole('button', { name: /^Apply: .*upsert/ }).click();
  await expect.poll(async () => (await vscode.lines()).join()).toContain('ON DUPLICATE KEY UPDATE');
  await expect.poll(() => text('.verdict')).toMatch(/no deadlock in any order/i);
  expect(await texts('.answer')).toEqual([]);
  await vscode.page.keyboard.press('Control+z');
  await expect.poll(() => text('.verdict')).toMatch(/Deadlock: B is rolled back/);
});

it('says what to do when the file is no transcript', async () => {
  await vscode.open('migration.sql');
  await vscode.command('LockLens: Show Timeline');
  await expect.poll(() => text('.empty')).toMatch(/no transcript here.*Open an Example/s);
});

it('follows the active editor, and opens on the first wait', async () => {
  await vscode.open('phantom.sql');
  await expect.poll(chosen).toMatch(/VALUES \(101\).*waits for A/s);
  await expect.poll(() => texts('.mark')).toEqual(['X next-key', 'X gap', 'insert 101']);
});

it('goes from a click to its line', async () => {
  await row('WHERE id > 100').click();
  await expect.poll(() => vscode.cursorLine()).toBe(7);
  await expect.poll(() => texts('.mark')).toEqual(['X next-key', 'X gap']);
});

it('steps by keyboard, inside a statement too', async () => {
  await press('ArrowLeft');
  await press('ArrowLeft');
  await expect.poll(() => text('.headline')).toMatch(/A gets an exclusive next-key lock on \(90, 102\]/);
  await expect.poll(() => texts('.mark')).toEqual(['X next-key']);
  await press('ArrowDown');
  await expect.poll(chosen).toMatch(/VALUES \(101\)/);
  await expect.poll(() => vscode.cursorLine()).toBe(9);
});

it('says why a lock is there, and leads to its line', async () => {
  await vscode.webview.locator('.mark button', { hasText: 'insert 101' }).waitFor();
  await vscode.webview.locator('.mark button', { hasText: 'X next-key' }).click();
  await expect.poll(() => text('.why')).toMatch(/Why.*Stops.*between 90 and 102/s);
  await vscode.webview.locator('.why').getByRole('button', { name: 'line 7' }).click();
  await expect.poll(() => vscode.cursorLine()).toBe(7);
});

it('lets the cursor pick the step', async () => {
  await vscode.goToLine(14);
  await expect.poll(chosen).toMatch(/VALUES \(500\)/);
});

it('draws an edit that is not saved', async () => {
  await vscode.replaceLine(9, 'INSERT INTO child (id) VALUES (200);');
  await expect.poll(() => texts('.mark')).toEqual(['X next-key', 'X gap', 'insert 200']);
});

it("switches to a potential deadlock's witness", async () => {
  await vscode.open('transfer.sql');
  await vscode.webview.getByRole('button', { name: 'Show the deadlock' }).click();
  await expect.poll(chosen).toMatch(/Deadlock/);
  await expect.poll(() => texts('.edges .in-cycle')).toHaveLength(2);
});

it('comes back as it was after being hidden', async () => {
  await row('waits for').click();
  await expect.poll(chosen).toMatch(/waits for/);
  const before = await chosen();
  await vscode.command('View: Toggle Panel Visibility');
  await expect.poll(() => vscode.page.locator('iframe.webview:visible').count()).toBe(0);
  await vscode.command('LockLens: Show Timeline');
  await expect.poll(chosen).toBe(before);
});

it('opens as an editor tab', async () => {
  await vscode.command('View: Toggle Panel Visibility');
  await expect.poll(() => vscode.page.locator('iframe.webview:visible').count()).toBe(0);
  await vscode.command('LockLens: Open Timeline as Editor Tab');
  await expect.poll(() => text('body.tab [role=option][aria-selected=true]')).toMatch(/Deadlock/);
});

it('exports a page, and Markdown', async () => {
  const page = join(vscode.folder, 'transfer.timeline.html');
  await vscode.command('LockLens: Export Timeline as HTML');
  const dialog = vscode.page.locator('.quick-input-widget');
  await expect.poll(() => dialog.locator('.quick-input-box input').inputValue()).toBe(page);
  await dialog.getByRole('button', { name: 'OK' }).click();
  await expect.poll(() => existsSync(page) && readFileSync(page, 'utf8')).toMatch(/<\/html>/);
  await vscode.command('LockLens: Export Timeline as Markdown');
  await expect.poll(() => vscode.lines()).toContain('# transfer.sql');
});
