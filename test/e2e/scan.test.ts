import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openVsCode } from './harness/vscode.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/query-log/${name}`, import.meta.url), 'utf8');

let vscode: Awaited<ReturnType<typeof openVsCode>>;

beforeAll(async () => {
  vscode = await openVsCode({
    stock: true,
    size: { width: 1366, height: 768 },
    files: { 'test.log': fixture('typeorm.log'), 'schema.sql': fixture('schema.sql') },
  });
});
afterAll(() => vscode?.close());

it("lists a log's deadlocks in a tree, and a click opens one in the timeline", async () => {
  await vscode.open('test.log');
  await vscode.command('LockLens: Scan a Query Log');
  await vscode.page.getByRole('treeitem').filter({ hasText: 'update accounts' }).first().click();
  await expect.poll(() => vscode.lines()).toContain('-- @session A');
  await expect.poll(() => vscode.webview.locator('body').innerText()).toMatch(/opposite order/i);
  if (process.env.LOCKLENS_SHOTS) await vscode.screenshot(`${process.env.LOCKLENS_SHOTS}/scan.png`);
});
