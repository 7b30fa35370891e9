import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { code, codeBlock, prose } from '../../../server/features/report/markdown-text.js';
import { folderWith, locklens, ROOT } from '../../cli/helper.js';
import { draw, fixture, table } from './helper.js';

const markdown = (text, options?) => draw(text, options).report({ format: 'markdown' });
const html = (text, options?) => draw(text, options).report({ format: 'html', assets: { script: '', style: '' } });
const dataOf = (page) => JSON.parse(/<script type="application\/json"[^>]*>(.*?)<\/script>/s.exec(page)[1]);

describe('Markdown', () => {
  it('has a column for each session, then the deadlock with its cycle, cause and locks', () => {
    const report = markdown(fixture('check-then-insert'));
    expect(report).toContain('| 14 |  | `INSERT INTO child (id) VALUES (96)` → **waits for A** |');
    expect(report).toMatch(/^1\. A wants to insert 95.*\n2\. B wants to insert 96/m);
    expect(report).toMatch(/^\*\*Cause:\*\* A and B each lock the gap/m);
    expect(report).toContain('| B | `child` | `PRIMARY` | `X,GAP,INSERT_INTENTION` | WAITING | `102` |');
  });

  it('puts the order that is showing first', () => {
    const headings = (witness) =>
      markdown(fixture('opposite-order-in-turn'), { searched: true, witness }).match(/^## .*/gm);
    expect(headings(undefined)).toEqual(['## As written', expect.stringContaining('opposite order')]);
    expect(headings(0)).toEqual(headings(undefined).toReversed());
  });

  it('leaves no markup of the user outside code', () => {
    const outside = markdown(fixture('markup')).replace(/(?<![\\`])(`+)(?!`).*?(?<!`)\1(?!`)/gs, '');
    expect(outside).toContain('\\<img');
    expect(outside.replace(/\\./g, '')).not.toMatch(/<|\[|:\/\/|@\w|\*B\*/);
  });

  it.each([
    [prose, '1. a_b <i> `c`\n# d', '1\\. a\\_b \\<i\\> \\`c\\` \\# d'],
    [prose, '@team \u001b[2J', '@&#8288;team  \\[2J'],
    [code, '`a` | b', '`` `a` \\| b ``'],
    [codeBlock, ['```', 'a\n```'], '````text\n```\na ```\n````'],
  ])('escapes case %#', (escaped, text, expected) => {
    expect(escaped(text)).toBe(expected);
  });
});

describe('HTML', () => {
  it('carries a frame for every stop of every order', () => {
    const { recordings } = dataOf(html(fixture('opposite-order-in-turn'), { searched: true }));
    expect(recordings.map(({ content }) => content.witness)).toEqual([undefined, 0]);
    for (const { content, frames } of recordings) {
      expect(frames.map((stops) => stops.length)).toEqual(content.rows.map((row) => row.moments + 1));
    }
  });

  it('keeps only the ends of rows when there are too many stops', () => {
    const [{ content, frames }] = dataOf(
      html(`${table(20)}-- @session A\n${'SELECT * FROM t FOR UPDATE;\n'.repeat(50)}`),
    ).recordings;
    expect(content.rows.map((row) => row.moments)).toEqual(Array(50).fill(0));
    expect(frames.flat()).toHaveLength(50);
  });
});

describe('locklens report', () => {
  const story = fixture('check-then-insert');

  it('reads standard input, and prints JSON on request', () => {
    expect(locklens(['report', '--json', '-'], { input: story }).json()).toEqual([
      { file: '-', report: expect.stringContaining('**Deadlock: B is rolled back.**') },
    ]);
  });

  it.each([
    [['-o', 'a.sql', 'a.sql'], 'would replace the transcript'],
    [['-o', 'one.md', 'a.sql', 'sub/a.sql'], 'need a folder'],
    [['--format', 'html', 'a.sql', 'sub/a.sql'], 'need a folder'],
    [['-o', '.', 'a.sql', 'sub/a.sql'], 'have one name'],
    [['-o', 'nowhere/a.md', 'a.sql'], 'folder does not exist'],
    [['--format', 'pdf', 'a.sql'], 'Unknown format "pdf"'],
    [['-o', 'out.md', 'empty.sql'], 'There is no timeline'],
  ])('refuses %j, and writes nothing', (args, message) => {
    const cwd = folderWith({ 'a.sql': story, 'sub/a.sql': story, 'empty.sql': '' });
    expect(locklens(['report', ...args], { cwd })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
    expect(readdirSync(cwd).sort()).toEqual(['a.sql', 'empty.sql', 'sub']);
    expect(readFileSync(join(cwd, 'a.sql'), 'utf8')).toBe(story);
  });
});

describe('the manual', () => {
  const manual = readFileSync(join(ROOT, 'docs/timeline.md'), 'utf8');

  it('has commands that run', () => {
    const cwd = folderWith({});
    cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
    const results = manual.match(/^locklens .*/gm).map((command) => locklens(command.split(' ').slice(1), { cwd }));
    expect(results.map(({ status }) => status)).toEqual([0, 0, 0]);
    expect(results[0].stdout).toMatch(/^# check-then-insert\.sql/);
    expect(dataOf(readFileSync(join(cwd, 'deadlock.html'), 'utf8')).title).toBe('check-then-insert.sql');
    expect(existsSync(join(cwd, 'potential-opposite-order.timeline.html'))).toBe(true);
  });

  it('shows a strip as it is drawn', () => {
    const [drawing] = /```text\n.*?```/s.exec(manual);
    expect(locklens(['report', 'examples/phantom-range-blocks-inserts.sql']).stdout).toContain(drawing);
  });
});
