import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { locklens } from '../cli/helper.js';
import { eventually, startEditor } from './helper.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const paste = (name) => read(`test/fixtures/transcript/pastes/${name}`);
const LOG = read('docs/logs/deadlock.txt');

const FILES = {
  'db/schema.sql': 'CREATE TABLE wallet (id int PRIMARY KEY, cents int);',
  'lone.sql': 'SELECT * FROM wallet WHERE id = 7 FOR UPDATE',
  'move.py':
    'def move(db, a, b):\n    db.execute(f"DELETE FROM wallet WHERE id = {a}")\n    db.execute(f"DELETE FROM wallet WHERE id = {b}")',
  'old.sql': paste('old-version.txt'),
  'migration.sql': paste('migration-flagged.sql'),
  'log.sql': `Our table\n${read('docs/logs/schema.sql')}\n${LOG}`,
};

test('asked about a text, the editor finds what the command line does', async () => {
  const editor = await startEditor({ files: FILES });
  // The editor tells an unlikely plan in the hover, and underlines nothing for it.
  const ignored = 'plan-may-differ';
  await editor.configure({ server: '8.4', ignore: [ignored] });
  const names = Object.keys(FILES).slice(1);
  const checked = locklens(['check', '--json', '--ignore', ignored, ...names], { cwd: editor.folder })
    .stdout.trim()
    .split('\n');
  for (const [at, name] of names.entries()) {
    const expected = JSON.parse(checked[at]).findings.map(({ line, code }) => `${line} ${code}`);
    const { uri } = await editor.open(FILES[name], name);
    await editor.connection.sendRequest('locklens/adopt', { uri, languageId: 'sql' });
    const shown = () =>
      editor.published.get(uri).diagnostics.map(({ range, code }) => `${range.start.line + 1} ${code}`);
    expect(expected).not.toEqual([]);
    await eventually(() => expect(shown().sort()).toEqual(expected.sort()));
  }
});

test('unasked, a log in a file of SQL is decoded and a migration is left alone', async () => {
  const editor = await startEditor();
  expect(Object.values(await (await editor.open(FILES['log.sql'], 'log.sql')).hints()).join()).toContain('c2 = 6');
  const migration = await editor.open(FILES['migration.sql'], 'migration.sql');
  expect(await migration.hints()).toEqual({});
  await eventually(() => expect(editor.published.get(migration.uri).diagnostics).toEqual([]));
});
