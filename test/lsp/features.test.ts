import { describe, expect, test } from 'vitest';
import { eventually, example, startEditor, TABLE, WAIT } from './helper.js';

const open = async (text, options) => (await startEditor(options)).open(text);
const lines = ({ start, end }) => [start.line + 1, end.line + 1];

describe('hints', () => {
  test('say what a statement locked and whom it waits for, after its semicolon', async () => {
    const document = await open(WAIT);
    expect(await document.hints()).toEqual({
      5: expect.stringContaining('(90, '),
      7: expect.stringMatching(/waits.*A/),
    });
    expect((await document.inlayHints())[1].position).toEqual({ line: 6, character: 34 });
  });

  test('fit in 43 characters a line, however many statements share it', async () => {
    const reads = [90, 95, 102, 200, 1, 2].map((id) => `SELECT * FROM child WHERE id = ${id} FOR UPDATE;`);
    const document = await open(`${TABLE}-- @session A\nBEGIN;\n${reads.slice(0, 2).join(' ')}\n${reads.join(' ')}`);
    const hints = await document.hints();
    expect(Object.keys(hints)).toEqual(['5', '6']);
    for (const hint of Object.values(hints)) expect(hint.length).toBeLessThanOrEqual(43);
  });

  test('keep their place after CJK and emoji, and with CRLF', async () => {
    const statement = "SELECT '事务🔒' FROM child WHERE id = 90 FOR UPDATE;";
    const document = await open(`${TABLE}-- @session A\nBEGIN;\n${statement}\n`.replaceAll('\n', '\r\n'));
    expect((await document.inlayHints())[0].position).toEqual({ line: 4, character: statement.length });
  });

  test('mark what is typed behind a wait that never ends', async () => {
    expect((await (await open(`${WAIT}COMMIT;`)).hints())[8]).toContain('never runs');
  });

  test('survive a half-typed statement', async () => {
    const document = await open(WAIT);
    await document.replace('BEGIN;', 'BEGIN;\nUPDATE child SET;');
    expect((await document.hints())[8]).toMatch(/waits/);
    expect(await document.findings()).toContain('5 syntax-error');
  });

  test('are given to a file with no sessions, and to an untitled one', async () => {
    const editor = await startEditor();
    const document = await editor.open(`${TABLE}SELECT * FROM child WHERE id = 90 FOR UPDATE;`, 'untitled:Untitled-1');
    expect((await document.hints())[3]).toContain('90');
  });
});

describe('hover', () => {
  test('gives each lock its index, interval, spelling, reason, effect and end', async () => {
    const hover = await (await open(WAIT)).hover(5);
    for (const part of [
      '`(90, 102]`',
      'PRIMARY',
      '`X`',
      'The scan read',
      'cannot update',
      'Held until A',
      '| 102 | 0 |',
    ]) {
      expect(hover).toContain(part);
    }
  });

  test('is there over the hint too, and not on other lines', async () => {
    const document = await open(WAIT);
    expect(await document.hover(7, 34)).toContain('Insert intention lock');
    expect(await document.hover(6)).toBeUndefined();
  });

  test("keeps the user's text from becoming markup", async () => {
    const value = '[x](command:a) <b>*y*</b> `z` https://a.test';
    const hover = await (
      await open(`CREATE TABLE t (k varchar(99) PRIMARY KEY);\nINSERT INTO t VALUES ('${value}');
-- @session A\nBEGIN;\nSELECT * FROM t FOR UPDATE;`)
    ).hover(5);
    const outsideCode = hover.replace(/(?<![\\`])(`+)(?!`).*?[^`]\1(?!`)/g, '');
    expect(outsideCode).toContain('\\[x\\](command:a) \\<b\\>\\*y\\*\\</b\\> \\`z\\` https\\://a.test');
    expect(outsideCode).not.toMatch(/\[x\]|<b>|https:\/\//);
  });
});

describe('diagnostics', () => {
  test('put a deadlock on its victim, with the statements of the cycle', async () => {
    const document = await open(example('check-then-insert'));
    const deadlock = (await document.diagnostics()).find(({ code }) => code === 'deadlock');
    const statementAt = (range) => document.model.getText(range).split(' ')[0];
    expect(deadlock.severity).toBe(1);
    expect(statementAt(deadlock.range)).toBe('INSERT');
    expect(deadlock.relatedInformation.map(({ location }) => statementAt(location.range))).toContain('SELECT');
  });

  test('follow an edit, and go with the document', async () => {
    const document = await open(WAIT);
    expect(await document.findings()).toEqual(['7 blocked']);
    await document.replace('(101, 0)', '(80, 0)');
    expect(await document.findings()).toEqual([]);
    await document.replace('(80, 0)', '(101, 0)');
    expect(await document.findings()).toEqual(['7 blocked']);
    await document.close();
    await eventually(() => expect(document.editor.published.get(document.uri).diagnostics).toEqual([]));
  });

  test.each([
    ['a migration', 'ALTER TABLE users ADD COLUMN age int;\nCREATE INDEX by_age ON users (age);'],
    ['a query', 'SELECT * FROM orders WHERE id = 1 FOR UPDATE;'],
    ['another dialect', 'CREATE TABLE t (id SERIAL, tags text[]);\nSELECT id::text FROM t WHERE tags @> ARRAY[1];'],
    ['nothing', ''],
  ])('and everything else are absent from %s', async (_, text) => {
    const document = await open(text);
    expect(await document.findings()).toEqual([]);
    for (const name of ['codeLens', 'documentSymbol', 'foldingRange']) expect(await document.request(name)).toBeNull();
    expect(await document.inlayHints()).toBeNull();
  });
});

describe('code actions', () => {
  const titled = async (document, line, title) => (await document.actions(line)).find((each) => title.test(each.title));

  test('add a table that is missing', async () => {
    const document = await open('-- @session A\nBEGIN;\nUPDATE stock SET n = 1 WHERE id = 5;\n');
    expect(await document.findings()).toEqual(['3 missing-table']);
    await document.apply(await titled(document, 3, /stock/));
    expect(document.text).toMatch(/CREATE TABLE stock/);
    expect((await document.findings()).join()).not.toContain('missing-table');
  });

  test('add rows to an empty table', async () => {
    const document = await open(WAIT.replace(/INSERT.*/, ''));
    const { range } = (await document.diagnostics()).find(({ code }) => code === 'empty-table');
    await document.apply(await titled(document, range.start.line + 1, /rows/));
    expect((await document.findings()).join()).not.toContain('empty-table');
  });

  test('silence a finding', async () => {
    const document = await open(WAIT);
    await document.apply(await titled(document, 7, /^Ignore blocked/));
    expect(await document.findings()).toEqual([]);
  });

  test('convert another form, but only when asked for', async () => {
    const document = await open(`${TABLE}T1> BEGIN;\nT1> DELETE FROM child;\nT2> DELETE FROM child;\n`);
    expect(await document.actions(1, { triggerKind: 2 })).toEqual([]);
    await document.apply(await titled(document, 1, /Convert/));
    expect(document.text).toContain('-- @session T2\nDELETE FROM child;');
    expect(await titled(document, 1, /Convert/)).toBeUndefined();
  });
});

test('the outline and the folds show sessions and their transactions', async () => {
  const document = await open(`${WAIT}-- @session A\nCOMMIT;`);
  const tree = (symbols) => symbols.map(({ name, children }) => (children ? { [name]: tree(children) } : name));
  expect(tree(await document.request('documentSymbol'))).toEqual([
    'Set-up',
    { 'Session A': [{ Transaction: ['BEGIN', 'SELECT * FROM child WHERE id > 100 FOR UPDATE'] }] },
    { 'Session B': ['INSERT INTO child VALUES (101, 0)'] },
    { 'Session A': [{ 'Transaction from line 4': ['COMMIT'] }] },
  ]);
  const folds = (await document.request('foldingRange')).map((fold) => `${fold.startLine + 1}-${fold.endLine + 1}`);
  expect(folds).toEqual(['1-2', '3-5', '4-5', '6-7', '8-9']);
});

test('the cursor on a waiting statement highlights its blocker', async () => {
  const document = await open(WAIT);
  expect((await document.at('documentHighlight', 7)).map(({ range }) => lines(range)[0])).toEqual([7, 5]);
  expect(await document.at('documentHighlight', 5)).toBeNull();
});

test('directives and their values are completed, and variables are left to others', async () => {
  const document = await open(`${WAIT}-- @se\n-- @session \n-- @index P\nSELECT @`);
  const texts = async (line, character) =>
    (await document.at('completion', line, character)).map(({ textEdit }) => textEdit.newText);
  expect(await texts(8, 6)).toEqual(
    expect.arrayContaining(['-- @timeout', expect.stringMatching(/@server .*1\|5\.6,/)]),
  );
  expect(await texts(9, 12)).toEqual(['A', 'B']);
  expect(await texts(10, 11)).toEqual(['PRIMARY']);
  expect(await texts(11, 8)).toEqual([]);
});

test("the extension is told the version and each session's lines", async () => {
  const document = await open(`-- @server 5.7\n${WAIT}`, { options: { extension: true } });
  const { transcript } = await eventually(
    () => document.editor.sent('locklens/status')[0].transcript && document.editor.sent('locklens/status')[0],
  );
  expect(transcript.server).toBe('5.7');
  expect(document.model.getText(transcript.serverRange)).toBe('5.7');
  expect(transcript.sessions.map(({ name, ranges }) => [name, ...ranges.flatMap(lines)].join())).toEqual([
    'A,4,6',
    'B,7,8',
  ]);
});
