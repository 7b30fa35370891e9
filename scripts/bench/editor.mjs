// Times the language server over its real protocol.
import { spawn } from 'node:child_process';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { CLI, milliseconds, repeat } from './measure.mjs';

const uri = 'file:///bench.sql';

async function withOpenDocument(text, work, { languageId = 'sql', lines = text.split('\n').length } = {}) {
  const child = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  connection.listen();
  const range = { start: { line: 0, character: 0 }, end: { line: lines, character: 0 } };
  const hints = () => connection.sendRequest('textDocument/inlayHint', { textDocument: { uri }, range });
  try {
    await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {} });
    await connection.sendNotification('initialized', {});
    await connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId, version: 1, text },
    });
    if (!(await hints())?.length) throw new Error('The server gave no hints.');
    return await work(connection, hints);
  } finally {
    connection.dispose();
    child.kill();
  }
}

export async function startToFirstHints(text) {
  const start = performance.now();
  return withOpenDocument(text, () => performance.now() - start);
}

/** Each edit gives a DELETE another key, and is timed until the hints of the whole file are back. */
export function editsToHints(text, edits) {
  const deletes = text
    .split('\n')
    .flatMap((content, line) => (content.startsWith('DELETE') ? [{ line, from: content.lastIndexOf(' ') + 1 }] : []));
  return withOpenDocument(text, (connection, hints) =>
    repeat(edits, (edit) => {
      const { line, from } = deletes[edit % deletes.length];
      const change = {
        range: { start: { line, character: from }, end: { line, character: from + 20 } },
        text: `${edit * 13 + 1};`,
      };
      return milliseconds(async () => {
        await connection.sendNotification('textDocument/didChange', {
          textDocument: { uri, version: edit + 2 },
          contentChanges: [change],
        });
        await hints();
      });
    }),
  );
}

/** Each edit types near the top of a deadlock log, and is timed until the hints on screen are back. */
export function logEditsToHints(text, edits) {
  const typeOnce = (connection, hints) => (edit) =>
    milliseconds(async () => {
      const start = { line: 0, character: 0 };
      await connection.sendNotification('textDocument/didChange', {
        textDocument: { uri, version: edit + 2 },
        contentChanges: [{ range: { start, end: start }, text: '-' }],
      });
      await hints();
    });
  const options = { languageId: 'innodb-deadlock-log', lines: 60 };
  return withOpenDocument(text, (connection, hints) => repeat(edits, typeOnce(connection, hints)), options);
}
