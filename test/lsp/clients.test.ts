import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { eventually, example, startEditor, WAIT } from './helper.js';

describe('a client that declares nothing', () => {
  test('gets plain text and flat lists, and is never asked anything', async () => {
    const editor = await startEditor({ capabilities: {} });
    const document = await editor.open(`${example('check-then-insert')}\n-- @`);
    const deadlock = (await document.diagnostics()).find(({ code }) => code === 'deadlock');
    expect(deadlock.message).toMatch(/^Deadlock: .* Cause: /);
    expect(deadlock.relatedInformation).toBeUndefined();
    const { contents } = await document.at('hover', deadlock.range.start.line + 1);
    expect(contents.kind).toBe('plaintext');
    expect(contents.value).not.toMatch(/\*\*|`|\\/);
    expect((await document.request('documentSymbol'))[0].location.uri).toBe(document.uri);
    const completions = await document.at('completion', document.model.lineCount, 4);
    expect(completions.map(({ textEdit }) => textEdit.newText)).toContain('-- @server ');
    expect(await document.actions(deadlock.range.start.line + 1)).toEqual([]);
    expect(await document.verdict()).toMatch(/^Deadlock on line \d+$/);
    await editor.configure({ hints: 'off' });
    expect(await document.hints()).toEqual({});
    expect(editor.received).toEqual([]);
  });
});

describe('settings', () => {
  test('apply to open documents at once', async () => {
    const editor = await startEditor();
    const document = await editor.open(WAIT);
    expect(await document.findings()).toEqual(['7 blocked']);
    await editor.configure({ isolation: 'read-committed' });
    await eventually(async () => expect(await document.findings()).toEqual([]));
    expect(editor.sent('workspace/inlayHint/refresh')).not.toEqual([]);

    await editor.configure({ hints: 'problems' });
    expect(Object.keys(await document.hints())).toEqual(['7']);
    await eventually(async () => expect(await document.findings()).toEqual(['7 blocked']));
    await editor.configure({ ignore: ['blocked'], searchBudget: 0 });
    await eventually(async () => expect(await document.findings()).toEqual([]));
    expect(await document.verdict()).toContain('not searched');
  });

  test('are asked for when a change comes without them, and yield to a directive', async () => {
    const editor = await startEditor();
    const document = await editor.open(WAIT.replace('FOR UPDATE', 'FOR SHARE'));
    editor.answers['workspace/configuration'] = () => [{ server: '5.7' }];
    await editor.connection.sendNotification('workspace/didChangeConfiguration', { settings: null });
    await eventually(async () => expect(await document.findings()).toEqual(['5 syntax-error']));
    await document.replace('CREATE', '-- @server 8.0\nCREATE');
    expect(await document.findings()).toEqual(['8 blocked']);
  });

  test('that are wrong are named, and the rest still hold', async () => {
    const editor = await startEditor({ options: { settings: { server: '4.1', searchBudget: -1, hints: 'problems' } } });
    expect(Object.keys(await (await editor.open(WAIT)).hints())).toEqual(['7']);
    expect(editor.sent('window/showMessage').map(({ message }) => message)).toEqual([
      expect.stringMatching(/locklens\.server.*"4\.1"/),
      expect.stringContaining('locklens.searchBudget'),
    ]);
  });
});

test('a Markdown file is analyzed on request, and the others are left alone', async () => {
  const editor = await startEditor({ options: { extension: true } });
  const article = `# A wait\n\n\`\`\`sql\n${WAIT}\`\`\`\n`;
  await editor.connection.sendRequest('locklens/adopt', { uri: 'untitled:chosen', languageId: 'markdown' });
  const { registrations } = editor.sent('client/registerCapability').at(-1);
  expect(registrations.map(({ method }) => method)).toContain('textDocument/didOpen');
  expect(await (await editor.open(article, 'untitled:chosen', 'markdown')).findings()).toEqual(['10 blocked']);
  expect(await (await editor.open(article, 'untitled:other', 'markdown')).inlayHints()).toBeNull();
});

test('the server ends with status 0 after shutdown and exit', async () => {
  const editor = await startEditor();
  await (await editor.open(WAIT)).diagnostics();
  await editor.connection.sendRequest('shutdown');
  const ended = once(editor.child, 'exit');
  await editor.connection.sendNotification('exit');
  expect((await ended)[0]).toBe(0);
});
