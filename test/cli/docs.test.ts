import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CAUSES } from '../../server/advice/causes.js';
import { CODES } from '../../server/advice/finding.js';
import { analyze } from '../../server/api.js';
import { locklens, ROOT } from './helper.js';

const read = (path) => readFileSync(`${ROOT}/${path}`, 'utf8');
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms'))].map(([, code]) => code);

/** In a page's output, `...` stands for any lines, or for the rest of its own. */
function outputPattern(shown) {
  const escaped = shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/^(\\\.){3}\n/gm, '(?:.*\\n)*?').replace(/ (\\\.){3}$/gm, '.*')}$`);
}

describe.each(['docs/command-line.md', 'docs/locks.md'])('%s', (page) => {
  const commands = blocks(read(page), 'console').flatMap((block) => block.split(/^\$ locklens /m).slice(1));

  test.each(commands.map((text) => text.split(/\n(.*)/s)))('locklens %s', (command, shown) => {
    expect(locklens(command.split(' ')).stdout).toMatch(outputPattern(shown));
  });
});

test('the API example prints what its comments say', () => {
  const [code] = blocks(read('docs/command-line.md'), 'js');
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], {
    input: code,
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect([stderr, ...stdout.trim().split('\n')]).toEqual(['', ...code.match(/(?<=; \/\/ ).*/g)]);
});

describe('docs/findings.md', () => {
  const [introduction, ...rest] = read('docs/findings.md').split(/^## /m);
  const sections = new Map(rest.map((section) => [section.split('\n')[0], section]));
  const CROWD = Array.from({ length: 101 }, (_, i) => `-- @session S${i}\nBEGIN;\n`).join('');
  const [table] = blocks(introduction, 'sql');

  test('has a row and a section for each code, and a row for each cause', () => {
    expect([...sections.keys()]).toEqual(Object.keys(CODES));
    for (const [code, { severity, title }] of Object.entries(CODES)) {
      expect(introduction).toContain(`(#${code}) | ${severity} | ${title} |`);
    }
    for (const cause of Object.keys(CAUSES)) expect(sections.get('deadlock')).toContain(`| \`${cause}\` |`);
  });

  test.each([...sections.keys()])('the example of %s gives it', (code) => {
    const [example] = code === 'limit' ? [CROWD] : blocks(sections.get(code), 'sql');
    const { findings } = analyze(example.includes('CREATE TABLE') ? example : table + example);
    expect(findings).toContainEqual(expect.objectContaining({ code, severity: CODES[code].severity }));
  });
});

test('each example tells its story, and nothing else', () => {
  const stories = readdirSync(`${ROOT}/examples`).map((file) => {
    const { findings } = analyze(read(`examples/${file}`));
    return [file, [...new Set(findings.map(({ code }) => code))].join(' ')];
  });
  expect(Object.fromEntries(stories)).toEqual({
    'alter-waits-and-blocks-readers.sql': 'blocked ddl-behind-transaction',
    'check-then-insert-fixed.sql': 'blocked',
    'check-then-insert.sql': 'blocked deadlock',
    'delete-then-two-inserts-rc.sql': 'blocked deadlock',
    'duplicate-unique-insert.sql': 'statement-error failed-insert-blocks blocked',
    'duplicate-upsert-is-exclusive.sql': 'blocked',
    'foreign-key-check-then-update.sql': 'blocked deadlock',
    'nulls-are-not-duplicates.sql': '',
    'phantom-appears-rc.sql': 'load-deadlock',
    'phantom-range-blocks-inserts.sql': 'blocked',
    'placeholders.sql': 'assumed potential-deadlock',
    'potential-opposite-order.sql': 'potential-deadlock',
    'share-read-locks-absence.sql': 'blocked',
    'unindexed-update-locks-everything.sql': 'whole-table-lock blocked',
    'unindexed-update-rc-releases.sql': '',
    'update-missing-then-insert-fixed.sql': 'blocked',
    'update-missing-then-insert.sql': 'blocked deadlock',
  });
});
