import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import manifest from '../../package.json';
import { BIN, fieldsOf, lacking, ROOT, stored } from './helper.js';
import released from './released/interface.json';

const { contributes } = manifest;

test('the manifest has every command, view, colour, language and entry point', () => {
  const present = [
    ...contributes.commands.map(({ command }) => command),
    ...[...Object.values(contributes.views).flat(), ...contributes.colors, ...contributes.languages].map(
      ({ id }) => id,
    ),
    ...manifest.activationEvents,
  ];
  expect(lacking([...released.commands, ...released.contributions], present)).toEqual([]);
  expect(manifest).toMatchObject(released.manifest);
});

test('the extension has the code of every command', () => {
  const code = readFileSync(join(ROOT, 'dist/extension.js'), 'utf8').replaceAll('\\\n', '');
  expect(released.commands.filter((command) => !code.includes(`"${command}"`))).toEqual([]);
});

test.each(Object.entries(released.settings))(
  '%s keeps its default, and takes what it took',
  (name, { takes, ...rest }) => {
    const setting = Object.assign({}, ...[contributes.configuration].flat().map(({ properties }) => properties))[name];
    expect(setting.default).toEqual(rest.default);
    expect(lacking([rest.type].flat(), [setting.type].flat())).toEqual([]);
    const accepts = (value) => (setting.enum?.includes(value) ?? true) && new RegExp(setting.pattern ?? '').test(value);
    expect(takes.filter((value) => !accepts(value))).toEqual([]);
  },
);

/** What the language server says of a text, with these settings. */
async function served(text, settings) {
  const child = spawn(process.execPath, [BIN, 'lsp', '--stdio']);
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  onTestFinished(() => void child.kill());
  let codes: string[] | undefined;
  connection.onNotification('textDocument/publishDiagnostics', ({ diagnostics }) => {
    codes = diagnostics.map(({ code }) => code);
  });
  connection.listen();
  const start = { processId: null, rootUri: null, capabilities: {}, initializationOptions: { settings } };
  const { capabilities } = await connection.sendRequest('initialize', start);
  await connection.sendNotification('initialized', {});
  const textDocument = { uri: 'untitled:a', languageId: 'sql', version: 1, text };
  await connection.sendNotification('textDocument/didOpen', { textDocument });
  const ask = (name, params) => connection.sendRequest(`textDocument/${name}`, { textDocument, ...params });
  const searched = async () => {
    expect(codes).toBeDefined();
    expect((await ask('codeLens'))[0].command.title).not.toMatch(/searching/i);
  };
  await vi.waitFor(searched, { timeout: 100_000, interval: 20 });
  const range = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };
  return { capabilities, hints: await ask('inlayHint', { range }), codes };
}

test('the language server has every capability', async () => {
  const { capabilities, hints, codes } = await served(stored('findings/potential-deadlock.sql'), {});
  expect(lacking(released.fields.capabilities, fieldsOf(capabilities))).toEqual([]);
  expect(lacking(released.serverCommands, capabilities.executeCommandProvider.commands)).toEqual([]);
  expect([hints.length > 0, codes]).toEqual([true, expect.arrayContaining(['potential-deadlock'])]);
});

test.each([
  ['wide-gap-lock', { isolation: 'READ COMMITTED' }],
  ['potential-deadlock', { searchBudget: 0 }],
  ['blocked', { ignore: ['blocked'] }],
])('%s is ended by the setting %o', async (code, settings) => {
  expect((await served(stored(`findings/${code}.sql`), settings)).codes).not.toContain(code);
});

test('the settings server and hints take effect', async () => {
  const text = stored('findings/syntax-error.sql').replace('-- @server 5.7', '');
  const { codes, hints } = await served(text, { server: '5.7', hints: 'off' });
  expect([codes, hints]).toEqual([['syntax-error'], []]);
});
