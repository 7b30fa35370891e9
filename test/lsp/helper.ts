// A client that talks to the built language server over its real protocol.
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const example = (name) => readFileSync(join(ROOT, 'examples', `${name}.sql`), 'utf8');

export const CAPABLE = {
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    publishDiagnostics: { relatedInformation: true },
    completion: { completionItem: { snippetSupport: true } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ['quickfix'] } } },
  },
  workspace: {
    configuration: true,
    workspaceEdit: { resourceOperations: ['create'] },
    inlayHint: { refreshSupport: true },
    codeLens: { refreshSupport: true },
    didChangeWatchedFiles: { dynamicRegistration: true, relativePatternSupport: true },
  },
};

export const TABLE = 'CREATE TABLE child (id int PRIMARY KEY, n int);\nINSERT INTO child VALUES (90, 0), (102, 0);\n';

/** B's insert, on line 7, waits for A's read, on line 5. */
export const WAIT = `${TABLE}-- @session A
BEGIN;
SELECT * FROM child WHERE id > 100 FOR UPDATE;
-- @session B
INSERT INTO child VALUES (101, 0);
`;

/** Clean as written, and a deadlock when the sessions take turns. */
export const OPPOSITE_ORDER = `${TABLE}-- @session A
BEGIN;
UPDATE child SET n = 1 WHERE id = 90;
UPDATE child SET n = 1 WHERE id = 102;
COMMIT;
-- @session B
BEGIN;
UPDATE child SET n = 2 WHERE id = 102;
UPDATE child SET n = 2 WHERE id = 90;
COMMIT;
`;

/** Waits as long as a slow machine may need. */
export const eventually = (check) => vi.waitFor(check, { timeout: 100_000, interval: 10 });

export function temporaryFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'locklens-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Starts `locklens lsp --stdio`, or talks over `streams`, in a new workspace that holds `files`. */
export async function startEditor({
  capabilities = CAPABLE,
  options = {},
  files,
  streams,
  nodeArgs = [],
  args = ['lsp', '--stdio'],
} = {}) {
  const folder = temporaryFolder(files);
  const command = [...nodeArgs, join(ROOT, 'dist/locklens.js'), ...args];
  const child = streams ? undefined : spawn(process.execPath, command, { stdio: ['pipe', 'pipe', 'inherit', 'ipc'] });
  const { stdout, stdin } = streams ?? child;
  const connection = createMessageConnection(new StreamMessageReader(stdout), new StreamMessageWriter(stdin));
  onTestFinished(() => {
    connection.dispose();
    child?.kill();
  });
  const editor = new Editor(connection, folder, child);
  await connection.sendRequest('initialize', {
    processId: null,
    rootUri: pathToFileURL(folder).href,
    capabilities,
    initializationOptions: options,
  });
  await connection.sendNotification('initialized', {});
  return editor;
}

class Editor {
  /** Every request and notification from the server but diagnostics. */
  received = [];
  published = new Map();
  /** What the server's requests are answered with, by method. */
  answers = { 'workspace/configuration': () => [null] };

  constructor(connection, folder, child) {
    Object.assign(this, { connection, folder, child });
    connection.onRequest((method, params) => {
      this.received.push({ method, params });
      return this.answers[method]?.(params) ?? null;
    });
    connection.onNotification((method, params) => {
      if (method === 'textDocument/publishDiagnostics') this.published.set(params.uri, params);
      else this.received.push({ method, params });
    });
    connection.listen();
  }

  sent(method) {
    return this.received.filter((message) => message.method === method).map(({ params }) => params);
  }

  /** `name` is a path in the workspace, or a whole URI. */
  async open(text, name = 'a.sql', languageId = 'sql') {
    const uri = name.includes(':') ? name : pathToFileURL(join(this.folder, name)).href;
    this.published.delete(uri);
    await this.connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId, version: 1, text },
    });
    return new Document(this, TextDocument.create(uri, languageId, 1, text));
  }

  configure(locklens) {
    return this.connection.sendNotification('workspace/didChangeConfiguration', { settings: { locklens } });
  }

  execute({ command, arguments: args }) {
    return this.connection.sendRequest('workspace/executeCommand', { command, arguments: args });
  }
}

/** Its lines count from 1. */
class Document {
  constructor(editor, model) {
    Object.assign(this, { editor, model, uri: model.uri });
  }

  get text() {
    return this.model.getText();
  }

  lineOf(text) {
    return this.model.positionAt(this.text.indexOf(text)).line + 1;
  }

  request(name, params = {}) {
    return this.editor.connection.sendRequest(`textDocument/${name}`, { textDocument: { uri: this.uri }, ...params });
  }

  at(name, line, character = 0) {
    return this.request(name, { position: { line: line - 1, character } });
  }

  /** Sends the change alone, as typing does. */
  replace(old, text) {
    const start = this.text.indexOf(old);
    if (start < 0) throw new Error(`The document has no "${old}".`);
    const range = { start: this.model.positionAt(start), end: this.model.positionAt(start + old.length) };
    return this.#change({ range, text });
  }

  apply({ edit }) {
    return this.#change({ text: TextDocument.applyEdits(this.model, edit.changes[this.uri]) });
  }

  #change(change) {
    TextDocument.update(this.model, [change], this.model.version + 1);
    return this.editor.connection.sendNotification('textDocument/didChange', {
      textDocument: { uri: this.uri, version: this.model.version },
      contentChanges: [change],
    });
  }

  close() {
    return this.editor.connection.sendNotification('textDocument/didClose', { textDocument: { uri: this.uri } });
  }

  inlayHints() {
    const range = { start: { line: 0, character: 0 }, end: { line: this.model.lineCount, character: 0 } };
    return this.request('inlayHint', { range });
  }

  /** Each line's hints as one text, by line. */
  async hints() {
    const byLine = {};
    for (const { position, label } of (await this.inlayHints()) ?? []) {
      byLine[position.line + 1] = (byLine[position.line + 1] ?? '') + label;
    }
    return byLine;
  }

  async hover(line, character) {
    return (await this.at('hover', line, character))?.contents.value;
  }

  async actions(line, context = {}) {
    const position = { line: line - 1, character: 0 };
    return this.request('codeAction', {
      range: { start: position, end: position },
      context: { diagnostics: [], ...context },
    });
  }

  /** The code lens, once no search is running. */
  verdict() {
    return eventually(async () => {
      const title = (await this.request('codeLens'))[0].command.title;
      if (title.includes('searching')) throw new Error('The search is still running.');
      return title;
    });
  }

  /** The latest, once there are any for the present text. */
  diagnostics() {
    return eventually(() => {
      const published = this.editor.published.get(this.uri);
      if (published?.version !== this.model.version) throw new Error('No diagnostics for this version yet.');
      return published.diagnostics;
    });
  }

  /** As `line code`. */
  async findings() {
    return (await this.diagnostics()).map(({ range, code }) => `${range.start.line + 1} ${code}`);
  }
}
