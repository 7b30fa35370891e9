import { expect, test } from 'vitest';
import { eventually, example, OPPOSITE_ORDER, startEditor, TABLE } from './helper.js';

const SAME_ORDER = OPPOSITE_ORDER.replace('2 WHERE id = 90', '3 WHERE id = 102').replace(
  '2 WHERE id = 102',
  '2 WHERE id = 90',
);

const diagnostic = (document, code) =>
  eventually(async () => {
    const found = (await document.diagnostics()).find((each) => each.code === code);
    expect(found).toBeDefined();
    return found;
  });

test('a deadlock in another order is found, and its witness deadlocks as written', async () => {
  const editor = await startEditor({ options: { extension: true } });
  const document = await editor.open(OPPOSITE_ORDER);
  const { range } = await diagnostic(document, 'potential-deadlock');
  expect(await document.verdict()).toContain('Can deadlock in another order');
  const { command } = (await document.actions(range.start.line + 1)).find(({ title }) => title.startsWith('Open'));
  expect(command.command).toBe('locklens.openTranscript');
  await diagnostic(await editor.open(command.arguments[0], 'untitled:witness'), 'deadlock');
});

test('the timeline can be opened on a witness', async () => {
  const editor = await startEditor({ options: { extension: true } });
  const document = await editor.open(OPPOSITE_ORDER);
  const { range } = await diagnostic(document, 'potential-deadlock');
  const { command } = (await document.actions(range.start.line + 1)).find(({ title }) => title.includes('timeline'));
  const { rows } = await editor.connection.sendRequest('locklens/timeline', command.arguments[0]);
  expect(rows.map(({ kind }) => kind)).toContain('deadlock');
});

test('another editor is given the witness as a new file', async () => {
  const document = await (await startEditor()).open(OPPOSITE_ORDER);
  const { range } = await diagnostic(document, 'potential-deadlock');
  const { edit } = (await document.actions(range.start.line + 1)).find(({ title }) => title.startsWith('Open'));
  expect(edit.documentChanges[0]).toEqual({ kind: 'create', uri: `${document.uri}.deadlock.sql` });
  expect(edit.documentChanges[1].edits[0].newText).toContain('-- @session B');
});

test.each([
  ['potential-deadlock', OPPOSITE_ORDER],
  ['deadlock', example('check-then-insert')],
])('a quick fix for a %s leaves no deadlock in any order', async (code, text) => {
  const editor = await startEditor();
  const document = await editor.open(text);
  const { range } = await diagnostic(document, code);
  await document.verdict();
  const fix = await eventually(async () => {
    const preferred = (await document.actions(range.start.line + 1)).find(({ isPreferred }) => isPreferred);
    expect(preferred).toBeDefined();
    return preferred;
  });
  await document.apply(fix);
  expect(await document.verdict()).toBe('No deadlock in any order, on these rows');
});

test('a fix says what else it changes, before and after it is applied', async () => {
  const editor = await startEditor();
  const document = await editor.open(example('check-then-insert'));
  const line = (await diagnostic(document, 'deadlock')).range.start.line + 1;
  await eventually(async () => expect(await document.hover(line)).toMatch(/INSERT IGNORE.*other errors/s));
  await editor.execute((await document.actions(line)).find(({ title }) => title.includes('IGNORE')).command);
  expect(editor.sent('window/showMessage')[0].message).toContain('other errors');
});

test('a search that is cut short, or meets what is not modelled, promises nothing', async () => {
  const editor = await startEditor();
  const document = await editor.open(SAME_ORDER);
  expect(await document.verdict()).toBe('No deadlock in any order, on these rows');
  await editor.configure({ searchBudget: 1 });
  expect(await document.verdict()).toMatch(/not (every order|searched)/);
  await editor.configure({});
  await document.replace('COMMIT;', 'CALL restock();');
  expect(await document.verdict()).toContain('No verdict');
});

test('a file that names no session is searched only on request', async () => {
  const editor = await startEditor();
  const document = await editor.open(`${TABLE}BEGIN;
SELECT * FROM child WHERE id = 95 FOR UPDATE;
INSERT INTO child VALUES (95, 0);
COMMIT;`);
  expect(await document.verdict()).toBe('Locks of one session');
  await editor.execute((await document.request('codeLens'))[1].command);
  await diagnostic(document, 'potential-deadlock');
});

test('the search sees included files', async () => {
  const editor = await startEditor({ files: { 'schema.sql': TABLE } });
  await diagnostic(await editor.open(OPPOSITE_ORDER.replace(TABLE, '-- @include schema.sql\n')), 'potential-deadlock');
});
