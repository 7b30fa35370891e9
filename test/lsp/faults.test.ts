// The server runs in this process here, so that its worker and its analysis can be made to fail.
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { Analyzer } from '../../server/analysis/index.js';
import { nodePlatform } from '../../server/lsp/node-platform.js';
import { startServer } from '../../server/lsp/server.js';
import { eventually, OPPOSITE_ORDER, ROOT, startEditor, temporaryFolder, WAIT } from './helper.js';

/** Each search thread runs the next of `scripts`, and after those the real one. */
async function startWithWorkers(...scripts) {
  const folder = temporaryFolder(Object.fromEntries(scripts.map((script, n) => [`${n}.cjs`, script])));
  const workers = [];
  const startWorker = (listener) => {
    const script =
      workers.length < scripts.length ? join(folder, `${workers.length}.cjs`) : join(ROOT, 'dist/server.js');
    const worker = nodePlatform(script).startWorker(listener);
    workers.push({ terminate: vi.spyOn(worker, 'terminate') });
    return worker;
  };
  const [stdin, stdout] = [new PassThrough(), new PassThrough()];
  startServer(createConnection(new StreamMessageReader(stdin), new StreamMessageWriter(stdout)), { startWorker });
  const editor = await startEditor({ streams: { stdin, stdout } });
  onTestFinished(() => editor.connection.sendRequest('shutdown'));
  return { editor, workers };
}

const findsDeadlock = (document) =>
  eventually(async () => expect((await document.findings()).join()).toContain('potential-deadlock'));

test.each([
  ['throws', 'throw new Error("out of order")', 'out of order'],
  ['exits', 'process.exit(7)', 'status 7'],
])('a worker that %s is reported on its file, and the next search has a new one', async (_, script, cause) => {
  const { editor } = await startWithWorkers(script);
  const first = await editor.open(WAIT, 'first.sql');
  const second = await editor.open(OPPOSITE_ORDER, 'second.sql');
  await eventually(async () => expect(await first.findings()).toEqual(['7 blocked', '1 internal-error']));
  expect((await first.diagnostics())[1].message).toContain(cause);
  expect(await first.verdict()).not.toContain('any order');
  await findsDeadlock(second);
});

test('a search that never ends delays no hint, and an edit ends its thread', async () => {
  const { editor, workers } = await startWithWorkers('for (;;);');
  const document = await editor.open(OPPOSITE_ORDER);
  await eventually(() => expect(workers).toHaveLength(1));
  expect((await document.hints())[5]).toContain('90');
  await document.replace('n = 1', 'n = 5');
  await findsDeadlock(document);
  expect(workers[0].terminate).toHaveBeenCalled();
});

/** Too large for the server's own thread. */
const LARGE = `${WAIT}${`-- ${'padding '.repeat(99)}\n`.repeat(1500)}`;

test('an analysis that never ends delays no other document, and an edit ends its thread', async () => {
  const { editor, workers } = await startWithWorkers('for (;;);');
  await editor.configure({ searchBudget: 0 });
  const document = await editor.open(LARGE);
  await eventually(() => expect(workers).toHaveLength(1));
  expect(await (await editor.open(WAIT, 'other.sql')).findings()).toEqual(['7 blocked']);
  await document.replace('BEGIN', 'begin');
  expect(await document.findings()).toEqual(['7 blocked']);
  expect(workers[0].terminate).toHaveBeenCalled();
});

test('an analysis that kills its thread is reported, and tried again only after an edit', async () => {
  const { editor, workers } = await startWithWorkers('process.exit(7)');
  const document = await editor.open(LARGE);
  expect(await document.findings()).toEqual(['1 internal-error']);
  expect([await document.inlayHints(), workers.length]).toEqual([null, 1]);
  await document.replace('BEGIN', 'begin');
  expect(await document.findings()).toEqual(['7 blocked']);
});

test('a fault in one analysis is reported on that file, and the others go on', async () => {
  const { analyze } = Analyzer.prototype;
  const broken = vi.spyOn(Analyzer.prototype, 'analyze').mockImplementation(function (text, options) {
    if (text.includes('trip')) throw new Error('tripped');
    return analyze.call(this, text, options);
  });
  onTestFinished(() => broken.mockRestore());
  const { editor } = await startWithWorkers();
  const document = await editor.open(`${WAIT}-- trip`);
  expect(await document.diagnostics()).toMatchObject([
    { code: 'internal-error', message: expect.stringContaining('tripped') },
  ]);
  expect(await document.inlayHints()).toBeNull();
  expect(await (await editor.open(WAIT, 'other.sql')).findings()).toEqual(['7 blocked']);
  await document.replace('-- trip', '');
  expect(await document.findings()).toEqual(['7 blocked']);
});
