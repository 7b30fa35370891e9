import { afterAll, beforeAll, expect, test } from 'vitest';
import { OPPOSITE_ORDER, TABLE } from '../lsp/helper.js';
import { openVsCode } from './harness/vscode.js';

let vscode: Awaited<ReturnType<typeof openVsCode>>;

beforeAll(async () => {
  const files = { 'orders.sql': OPPOSITE_ORDER.replace(TABLE, '-- @include schema.sql\n'), 'schema.sql': TABLE };
  vscode = await openVsCode({ files, web: true });
});

afterAll(() => vscode?.close());

test('the web extension includes, analyzes, searches and draws, all in the browser', async () => {
  await vscode.open('orders.sql');
  await expect.poll(() => vscode.hints()).toContainEqual(expect.stringContaining('102'));
  await expect.poll(() => vscode.codeLenses()).toEqual([expect.stringContaining('Can deadlock in another order')]);
  await vscode.command('LockLens: Show Timeline');
  await vscode.webview.getByText('UPDATE child').first().waitFor();

  const loaded = await Promise.all(
    vscode.page.workers().map((worker) => worker.evaluate(() => self.name).catch(() => 'ended')),
  );
  expect(loaded).toContain('LockLens worker');
});
