// Retakes the pictures of the README and the manual, at stock settings: npm run screenshots
// With LOCKLENS_SHOTS=FOLDER it also saves each view there, light and dark, in a 1366 and an 800 pixel window.
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from './harness/code-server.js';
import { example, openVsCode } from './harness/vscode.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

const FILES = {
  'check-then-insert.sql': example('check-then-insert.sql'),
  'phantom.sql': example('phantom-range-blocks-inserts.sql'),
  'transfer.sql': example('potential-opposite-order.sql')
    .replace('session A', 'session checkout')
    .replace('session B', 'session refund'),
  'trigger.sql': read('test/fixtures/timeline/trigger.sql'),
  'three.sql': read('test/fixtures/timeline/three-way-cycle.sql')
    .replaceAll('session A', 'session checkout')
    .replaceAll('session B', 'session nightly_audit')
    .replaceAll('session C', 'session restock'),
  'deadlock.txt': read('docs/logs/deadlock.txt'),
  'schema.sql': read('docs/logs/schema.sql'),
};

const PUBLISHED = {
  'dark-answer': 'media/screenshots/editor.png',
  'light-hover': 'docs/pictures/hover.png',
  'light-log': 'docs/pictures/deadlock-log.png',
};

test.each(['dark', 'light'])('%s', { timeout: 900_000 }, async (theme) => {
  const folder = process.env.LOCKLENS_SHOTS ?? mkdtempSync(join(tmpdir(), 'locklens-shots-'));
  const vscode = await openVsCode({ files: FILES, theme, stock: true, size: { width: 1366, height: 768 } });
  onTestFinished(async () => {
    await vscode.close();
    if (!process.env.LOCKLENS_SHOTS) rmSync(folder, { recursive: true });
  });
  const { page, webview } = vscode;
  async function take(view) {
    // Hovers and menus fade in.
    await page.waitForTimeout(1500);
    const name = `${theme}-${view}`;
    await vscode.screenshot(join(folder, `${name}.png`));
    if (PUBLISHED[name]) copyFileSync(join(folder, `${name}.png`), join(ROOT, PUBLISHED[name]));
  }

  await vscode.open('phantom.sql');
  await expect.poll(() => vscode.codeLenses()).toEqual([expect.stringContaining('any order')]);
  await vscode.hover('SELECT', 'next-key');
  await take('hover');

  await vscode.open('check-then-insert.sql');
  await vscode.hover('VALUES (96)', 'Fix:');
  await take('deadlock-hover');
  await page.mouse.move(0, 0);
  await vscode.command('LockLens: Show Timeline');
  await webview.locator('.remedy.checked').first().waitFor();
  await page.mouse.move(900, 440);
  await page.keyboard.press('ArrowUp');
  await take('step');
  await page.keyboard.press('ArrowDown');
  await take('answer');
  await webview
    .getByRole('button', { name: /^Preview/ })
    .first()
    .click();
  await take('preview');

  await vscode.open('transfer.sql');
  await webview.getByRole('button', { name: 'Show the deadlock' }).click();
  await webview.locator('.edges .in-cycle').first().waitFor();
  await take('other-order');

  await page.setViewportSize({ width: 800, height: 768 });
  await take('800-answer');
  for (const pane of ['Steps', 'Locks']) {
    await webview.getByRole('tab', { name: pane }).click();
    await take(`800-${pane.toLowerCase()}`);
  }

  await page.setViewportSize({ width: 1366, height: 768 });
  await vscode.open('trigger.sql');
  await webview.locator('.nested').first().waitFor();
  await vscode.hover('orders VALUES (1', 'procedure take');
  await take('trigger');

  await vscode.open('three.sql');
  await vscode.command('View: Toggle Maximized Panel');
  await webview.locator('.vertex').nth(2).waitFor();
  await page.mouse.move(200, 500);
  await take('three');
  await vscode.command('View: Toggle Maximized Panel');

  await vscode.open('deadlock.txt');
  await vscode.command('LockLens: Explain Deadlock Log');
  await webview.getByRole('button', { name: /^Reproduce/ }).waitFor();
  await page.mouse.move(900, 200);
  await expect.poll(async () => (await vscode.codeLenses()).join()).toContain('Reproduce');
  await take('log');
});
