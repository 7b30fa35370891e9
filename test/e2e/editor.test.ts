import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { OPPOSITE_ORDER, TABLE, WAIT } from '../lsp/helper.js';
import { example, openVsCode } from './harness/vscode.js';

const containing = (text) => expect.stringContaining(text);

let vscode: Awaited<ReturnType<typeof openVsCode>>;

beforeAll(async () => {
  vscode = await openVsCode({
    files: {
      'wait.sql': WAIT,
      'deadlock.sql': example('check-then-insert.sql'),
      'orders.sql': OPPOSITE_ORDER,
      'version.sql': `-- @server 8.4\n${WAIT.replace('FOR UPDATE', 'FOR SHARE')}`,
      'including.sql': WAIT.replace(TABLE, '-- @include schema.sql\n'),
      'schema.sql': TABLE,
      'article.md': `# A wait\n\n\`\`\`sql\n${WAIT}\`\`\`\n`,
    },
  });
});

afterAll(() => vscode?.close());

test('a transcript gets hints, a hover, gutter tints and coloured directives', async () => {
  await vscode.open('wait.sql');
  await expect.poll(() => vscode.hints()).toEqual([containing('(90, '), containing('waits')]);
  expect(await vscode.hover('SELECT', 'next-key')).toContain('(90, 102]');
  await expect.poll(() => vscode.editor.locator('.glyph-margin-widgets .cgmr').count()).toBeGreaterThanOrEqual(5);
  await expect.poll(() => vscode.editor.locator('.view-line span span', { hasText: /^@session$/ }).count()).toBe(2);
});

test('the hints follow an unsaved edit', async () => {
  await vscode.open('wait.sql');
  await vscode.replaceLine(7, 'INSERT INTO child VALUES (90, 0);');
  await expect.poll(() => vscode.hints()).toContainEqual(expect.stringMatching(/duplicate/i));
});

test('a deadlock is an error, and the verdict opens the timeline', async () => {
  await vscode.open('deadlock.sql');
  await expect.poll(() => vscode.squiggles('error')).toBe(1);
  await expect.poll(() => vscode.problems()).toContainEqual(containing('Deadlock'));
  await expect.poll(() => vscode.codeLenses()).toEqual([containing('Deadlock on line')]);
  await vscode.editor.locator('.codelens-decoration a').click();
  await vscode.webview.getByText('INSERT INTO child').first().waitFor();
  await vscode.command('View: Toggle Panel Visibility');
});

test("a hover's line numbers are links, and a finding's code opens its section of the manual", async () => {
  await vscode.open('deadlock.sql');
  const hover = vscode.page.locator('.monaco-hover:not(.hidden)');
  await vscode.hover('VALUES (96)', 'Why:');
  await hover.getByRole('link', { name: '13', exact: true }).first().click();
  await expect.poll(() => vscode.cursorLine()).toBe(13);
  await vscode.hover('VALUES (95)', 'blocked');
  await hover.locator('a.code-link', { hasText: 'blocked' }).click();
  const heading = vscode.webview.locator('h2#blocked');
  await expect.poll(() => heading.evaluate((node) => Math.abs(node.getBoundingClientRect().top))).toBeLessThan(100);
  await vscode.command('View: Join All Editor Groups');
});

test('a quick fix tells its caveat, and then makes the warning of a deadlock in another order go', async () => {
  await vscode.open('orders.sql');
  await expect.poll(() => vscode.squiggles('warning')).toBeGreaterThan(0);
  await expect.poll(() => vscode.codeLenses()).toEqual([containing('Can deadlock')]);
  await vscode.goToLine(11);
  await vscode.quickFix(/same order|one order/i);
  const dialog = vscode.page.locator('.monaco-dialog-box');
  expect(await dialog.locator('.dialog-message-detail').innerText()).toMatch(/\w+ \w+/);
  expect(await vscode.page.locator('.tab.active.dirty').count()).toBe(0);
  await dialog.getByRole('button', { name: 'Apply' }).click();
  await expect.poll(() => vscode.codeLenses()).toEqual([containing('No deadlock in any order')]);
  await expect.poll(() => vscode.squiggles('warning')).toBe(0);
});

test('the status bar shows the version and changes it', async () => {
  await vscode.open('version.sql');
  await vscode.page.locator('.statusbar-item', { hasText: 'MySQL 8.4' }).click();
  await vscode.pick('MySQL 5.7');
  await expect.poll(() => vscode.lines()).toContain('-- @server 5.7');
  await expect.poll(() => vscode.squiggles('error')).toBe(1);
});

test('a change on disk to an included file refreshes the transcript', async () => {
  await vscode.open('including.sql');
  await expect.poll(() => vscode.hints()).toContainEqual(containing('(90, '));
  await expect
    .poll(
      () => {
        // The editor starts its watcher in its own time, and misses a change made before that.
        writeFileSync(join(vscode.folder, 'schema.sql'), TABLE.replace('90', '77'));
        return vscode.hints();
      },
      { interval: 2000 },
    )
    .toContainEqual(containing('(77, '));
});

test('a Markdown file is analyzed on its own lines when asked', async () => {
  await vscode.open('article.md');
  await vscode.command('LockLens: Analyze This File');
  await expect.poll(() => vscode.lines()).toContainEqual(expect.stringMatching(/^INSERT.*101.*waits/));
  await vscode.replaceLine(10, 'INSERT INTO child VALUES (90, 0);');
  await expect.poll(() => vscode.hints()).toContainEqual(expect.stringMatching(/duplicate/i));
});

test('a new transcript, an example and the walkthrough each show a result at once', async () => {
  await vscode.command('LockLens: New Transcript');
  await expect.poll(() => vscode.lines()).toContainEqual(expect.stringMatching(/^UPDATE account.*wait/));
  await vscode.command('LockLens: Open Example');
  const examples = vscode.page.locator('.quick-input-list .monaco-list-row:visible');
  await expect.poll(() => examples.first().innerText()).toContain('share-read-locks-absence');
  await vscode.page.keyboard.insertText('check-then-insert-fixed');
  await vscode.pick('check-then-insert-fixed');
  await expect.poll(() => vscode.codeLenses()).toEqual([containing('No deadlock in any order')]);
  await vscode.command('Welcome: Open Walkthrough');
  await vscode.pick('Understand a MySQL deadlock');
  await vscode.page.getByRole('button', { name: 'Open the example' }).click();
  await expect.poll(() => vscode.codeLenses()).toEqual([containing('Deadlock on line')]);
});
