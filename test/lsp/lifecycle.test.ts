import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { ROOT } from './helper.js';

test("requests before initialize and after shutdown get the protocol's errors", async () => {
  const child = spawn(process.execPath, [join(ROOT, 'dist/locklens.js'), 'lsp', '--stdio']);
  onTestFinished(() => void child.kill());
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  connection.listen();
  const lenses = () => connection.sendRequest('textDocument/codeLens', { textDocument: { uri: 'untitled:a' } });
  await expect(lenses()).rejects.toMatchObject({ code: -32002 });
  await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {} });
  expect(await lenses()).toBeNull();
  await connection.sendRequest('shutdown');
  await expect(lenses()).rejects.toMatchObject({ code: -32600 });
  await connection.sendNotification('exit');
  expect((await once(child, 'exit'))[0]).toBe(0);
});
