import { expect, test } from 'vitest';
import { LOG_LANGUAGE, LOG_REQUEST, REPRODUCE_REQUEST, TIMELINE_REQUEST } from '../../server/protocol/index.js';
import { startEditor } from '../lsp/helper.js';
import { production, SEAT, SHOP, shape, shopLog } from './helper.js';

const STATUS = shape('status-9.7.txt');

async function openLog(text) {
  const editor = await startEditor({ options: { extension: true } });
  const log = await editor.open(text, 'a.log', LOG_LANGUAGE);
  const ask = (method, params = {}) => editor.connection.sendRequest(method, { uri: log.uri, ...params });
  const offer = (sources) =>
    ask(LOG_REQUEST, { sources: Object.entries(sources).map(([name, own]) => ({ name, text: own })) });
  const hintOn = async (part) => (await log.hints())[log.lineOf(part)];
  const lenses = async () => (await log.request('codeLens')).map(({ command }) => command.title);
  return { log, ask, offer, hintOn, lenses };
}

test('values are guesses until a schema that fits the log is offered', async () => {
  const { log, offer, hintOn, lenses } = await openLog(STATUS);
  expect(await hintOn('hex 4135')).toBe("guess: 'A5'");
  expect((await lenses()).at(-1)).toMatch(/^Choose the schema/);
  expect(await log.hover(log.lineOf('hex 4135'))).toContain('paste the output of SHOW CREATE TABLE seat');

  const status = await offer({ 'other.sql': 'CREATE TABLE seat (id int PRIMARY KEY);', 'schema.sql': SEAT });
  expect(status).toEqual({ deadlocks: 1, shapes: ['Check, then insert into a shared gap on seat'], missingTables: [] });
  expect([await hintOn('hex 4135'), await hintOn('hex 80000002')]).toEqual(["code = 'A5'", 'id = 2']);
  expect(await log.hover(log.lineOf('hex 4135'))).toMatch(
    /\| code \| 'A5' \| varchar\(10\) \|.*definition in schema\.sql/s,
  );
  expect(await lenses()).toContain('Reproduce as a transcript');
});

test('a definition that is pasted below the log is used at once', async () => {
  const { log, ask, hintOn } = await openLog(`${STATUS}\nHERE`);
  expect(await ask(REPRODUCE_REQUEST, { shape: 0 })).toEqual({
    text: expect.stringContaining('is inferred from the log'),
  });
  await log.replace('HERE', SEAT);
  expect(await hintOn('hex 4135')).toBe("code = 'A5'");
  expect((await ask(REPRODUCE_REQUEST, { shape: 0 })).text).toMatch(/^-- Reproduces(?!.*is inferred from the log)/s);
});

test("the cause becomes the story's, and the timeline gets its checked fixes", async () => {
  const { ask, lenses } = await openLog(production('no-check').join(''));
  expect((await lenses())[0]).toContain('(unconfirmed)');
  const answer = async () => (await ask(TIMELINE_REQUEST)).stills[0].answer;
  await expect.poll(async () => (await answer()).checking, { timeout: 60_000, interval: 200 }).toBe(false);
  expect((await answer()).remedies).toContainEqual(
    expect.objectContaining({ title: 'Use READ COMMITTED', checked: true }),
  );
  expect((await lenses())[0]).toMatch(/locks the table's end · /);
});

test('a whole row is decoded, from tables in several files', async () => {
  const { log, offer } = await openLog(shopLog('parent-locked-child-insert'));
  const table = (name) => new RegExp(`CREATE TABLE \`${name}\`.*?;\n`, 's').exec(SHOP)[0];
  await offer({ 'a.sql': table('orders'), 'b.sql': table('customers') });
  expect(Object.values(await log.hints())).toEqual(
    expect.arrayContaining([
      'last written by T1',
      'total = 11.00',
      "due = '2024-03-03'",
      "tier = 'basic'",
      'profile = a JSON document',
      'T1 waits for T2',
    ]),
  );
});

test('hovers explain a lock and the whole deadlock, and keep names as text', async () => {
  const { log } = await openLog(STATUS.replaceAll('`seat`', '`[a](b)<i>`'));
  expect(await log.hover(log.lineOf('insert intention waiting'))).toMatch(
    /T1 waits for: insert intention lock.*\\\[a\\\]\(b\)\\<i\\>.*An insert must wait/s,
  );
  expect(await log.hover(log.lineOf('WE ROLL BACK'))).toMatch(
    /Likely cause.*The log shows.*T2 is the victim because it has the least to undo.*Missing/s,
  );
  expect(await log.hover(1)).toBeUndefined();
});

test('the timeline gets a wait graph and a strip for each shape', async () => {
  const { ask, offer } = await openLog(STATUS + shopLog('three-tables') + STATUS);
  await offer({ 'schema.sql': SEAT });
  const { verdict, stills } = await ask(TIMELINE_REQUEST);
  expect(verdict.text).toBe('3 deadlocks in the log, of 2 shapes');
  const [{ frame }, { frame: circle }] = stills;
  expect(frame.graph).toMatchObject({
    edges: [
      { from: 0, to: 1, wanted: 1, blocker: 2 },
      { from: 1, to: 0, wanted: 3, blocker: 0 },
    ],
    victim: { session: 1 },
  });
  expect(frame.strips).toMatchObject([
    { columns: ['code', 'id'], cells: [{ kind: 'fold' }, { label: "'A5', 2" }, { kind: 'fold' }] },
  ]);
  expect(frame.strips[0].marks.map(({ covers }) => covers)).toEqual(['gap', 'insert', 'gap', 'insert']);
  expect(circle.graph.edges.map(({ from, to }) => `${from}${to}`)).toEqual(['01', '12', '20']);
});

test("sessions count as the user's own only in a file that the user chose", async () => {
  const { ask } = await openLog(STATUS);
  const text = `${SEAT}-- @session A\nBEGIN;\nDELETE FROM seat WHERE code = :c;\nINSERT INTO seat (code, guest) VALUES (:c, :g);`;
  await ask(LOG_REQUEST, { sources: [{ name: 'a.sql', text }] });
  expect((await ask(REPRODUCE_REQUEST, { shape: 0 })).text).not.toContain('your own');
  await ask(LOG_REQUEST, { sources: [{ name: 'a.sql', text, chosen: true }] });
  expect((await ask(REPRODUCE_REQUEST, { shape: 0 })).text).toMatch(/your own.*DELETE FROM seat WHERE code = 'A3'/s);
});
