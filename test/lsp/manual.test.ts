import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../server/lsp/settings.js';
import { eventually, ROOT, startEditor, WAIT } from './helper.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const manual = read('docs/editor.md');
const { contributes, version, devDependencies } = JSON.parse(read('package.json'));
const rowsUnder = (heading) =>
  [
    ...manual
      .split(`### ${heading}`)[1]
      .split('\n##')[0]
      .matchAll(/^\| (.+?) +\| (.+?) +\|/gm),
  ].slice(1);

test('the manual lists every command, and every setting with its default', () => {
  expect(
    rowsUnder('Commands')
      .map(([, title]) => title)
      .sort(),
  ).toEqual(contributes.commands.map(({ title }) => title).sort());
  const settings = Object.entries(contributes.configuration.properties);
  expect(rowsUnder('Settings').map(([, name, value]) => [name, value])).toEqual(
    settings.map(([name, setting]) => [`\`${name}\``, `\`${JSON.stringify(setting.default)}\``]),
  );
  const defaults = Object.fromEntries(
    settings.map(([name, setting]) => [name.replace('locklens.', ''), setting.default]),
  );
  expect(readSettings(defaults).complaints).toEqual([]);
  expect(manual).toContain(`locklens-${version}.vsix`);
});

test.each(['lua', 'toml'])('the %s set-up starts the server, and its setting reaches it', async (language) => {
  const block = manual.split(`\`\`\`${language}`)[1].split('```')[0];
  const args = [.../(?:cmd = \{ 'locklens',|args = )(.*)/.exec(block)[1].matchAll(/[\w-]+/g)].map(([word]) => word);
  const [, name, value] = /\{ locklens = \{ (\w+) = ['"](.+?)['"]/.exec(block);
  // Helix sends its whole table when it starts the server. Both editors send it as a change.
  const table = { locklens: { [name]: value } };
  const editor = await startEditor({ args, options: language === 'toml' ? table : {} });
  await editor.configure(table.locklens);
  const document = await editor.open(`${WAIT}-- @session C\nSELECT VERSION();`);
  await eventually(async () => expect(await document.hover(9)).toContain(`| ${value}.`));
});

test('the lock file is in step with package.json, and names no registry', () => {
  const lock = read('package-lock.json');
  expect(JSON.parse(lock).packages[''].devDependencies).toEqual(devDependencies);
  expect(lock).not.toContain('"resolved"');
});
