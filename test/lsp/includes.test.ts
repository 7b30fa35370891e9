import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { eventually, startEditor, TABLE, temporaryFolder, WAIT } from './helper.js';

const including = (path) => WAIT.replace(TABLE, `-- @include ${path}\n\n`);
/** In this table, an insert of 100 fails instead of waiting. */
const WITH_ROW = TABLE.replace('(90, 0)', '(100, 0)');
const inserting100 = (text) => text.replace('(101, 0)', '(100, 0)');
const firstMessage = async (document) => (await document.diagnostics())[0].message;

test('includes are found from the file that names them', async () => {
  const editor = await startEditor({ files: { 'db/all.sql': '-- @include child.sql\n', 'db/child.sql': TABLE } });
  expect(await (await editor.open(including('../db/all.sql'), 'cases/a.sql')).findings()).toEqual(['7 blocked']);
});

test('an unsaved edit to an included file refreshes the transcript, and closing it goes back to the disk', async () => {
  const editor = await startEditor({ files: { 'schema.sql': TABLE } });
  const document = await editor.open(inserting100(including('schema.sql')));
  expect(await document.findings()).toEqual(['7 blocked']);
  const schema = await editor.open(TABLE, 'schema.sql');
  await schema.replace(TABLE, WITH_ROW);
  await eventually(async () => expect(await document.findings()).toEqual(['7 statement-error']));
  await schema.close();
  await eventually(async () => expect(await document.findings()).toEqual(['7 blocked']));
});

test('a missing file is an error on its line, and is watched until it comes', async () => {
  const editor = await startEditor();
  const document = await editor.open(including('schema.sql'));
  expect(await firstMessage(document)).toContain('no such file');
  await eventually(() => expect(JSON.stringify(editor.sent('client/registerCapability'))).toContain('schema.sql'));
  writeFileSync(join(editor.folder, 'schema.sql'), TABLE);
  const changes = [{ uri: pathToFileURL(join(editor.folder, 'schema.sql')).href, type: 1 }];
  await editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
  await eventually(async () => expect(await document.findings()).toEqual(['7 blocked']));
  await document.close();
  await eventually(() => expect(editor.sent('client/unregisterCapability')).toHaveLength(1));
});

test('with no watcher, the next edit reads a changed file again', async () => {
  const editor = await startEditor({ capabilities: {}, files: { 'schema.sql': TABLE } });
  const document = await editor.open(inserting100(including('schema.sql')));
  expect(await document.findings()).toEqual(['7 blocked']);
  writeFileSync(join(editor.folder, 'schema.sql'), WITH_ROW);
  await document.replace('BEGIN', 'begin');
  expect(await document.findings()).toEqual(['7 statement-error']);
});

test('a circle and a folder are errors', async () => {
  const editor = await startEditor({
    files: { 'x.sql': '-- @include y.sql', 'y.sql': '-- @include ./x.sql', 'db/z': '' },
  });
  expect(await firstMessage(await editor.open(including('x.sql')))).toMatch(/circle/);
  expect(await firstMessage(await editor.open(including('db'), 'b.sql'))).toContain('not an ordinary file');
});

test('no include leaves an untrusted workspace, until it is trusted', async () => {
  const outside = temporaryFolder({ 'schema.sql': TABLE });
  const editor = await startEditor({ options: { trusted: false }, files: { 'inside.sql': TABLE } });
  symlinkSync(outside, join(editor.folder, 'link'));
  const paths = [
    join(outside, 'schema.sql'),
    join('..', outside.split(/[\\/]/).at(-1), 'schema.sql'),
    'link/schema.sql',
  ];
  const documents = await Promise.all(paths.map((path, n) => editor.open(including(path), `${n}.sql`)));
  for (const document of documents) expect(await firstMessage(document)).toContain('not trusted');
  expect(await (await editor.open(including('inside.sql'))).findings()).toEqual(['7 blocked']);
  await editor.connection.sendNotification('locklens/trust');
  for (const document of documents)
    await eventually(async () => expect(await document.findings()).toEqual(['7 blocked']));
});

test('in a virtual workspace the extension reads the file, in any encoding', async () => {
  const editor = await startEditor({ options: { extension: true } });
  editor.answers['locklens/readFile'] = ({ uri }) =>
    uri === 'memory:/project/schema.sql'
      ? { base64: Buffer.from(`\ufeff${TABLE}`, 'utf16le').toString('base64') }
      : { error: 'there is no such file.' };
  const document = await editor.open(including('schema.sql'), 'memory:/project/a.sql');
  await eventually(async () => expect(await document.findings()).toEqual(['7 blocked']));
  await document.replace('schema.sql', 'other.sql');
  await eventually(async () => expect(await firstMessage(document)).toContain('no such file'));
});
