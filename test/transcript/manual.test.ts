import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { LIMITS, MAX_NESTING_DEPTH, MAX_TREE_DEPTH, WORK_LIMITS } from '../../server/base/limits.js';
import { DIRECTIVES } from '../../server/transcript/index.js';
import { analyze, read } from './helper.js';

const page = readFileSync(new URL('../../docs/transcripts.md', import.meta.url), 'utf8');
const section = (title) => page.split(/^## /m).find((text) => text.startsWith(title));
const blocksOf = (title) => [...section(title).matchAll(/^```\w+\n(.*?)^```/gms)].map((match) => match[1]);
const [plain] = blocksOf('The plain form');
const setup = plain.slice(0, plain.indexOf('-- @session'));

test('in the plain example the insert waits until the commit', () => {
  const { steps } = analyze(plain).trace;
  expect(steps.map(({ outcome }) => outcome.status)).toEqual(['ok', 'ok', 'waiting', 'ok']);
  expect(steps[3].resumed).toEqual([steps[2].execution]);
});

test.each(blocksOf('Other forms'))('example %# tells the same story', (example) => {
  expect(read(setup + example).story).toEqual(read(plain).story);
  expect(analyze(setup + example).findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
});

test('each name in the table of names starts a session', () => {
  const names = [
    ...section('Other forms')
      .split('\n\nNames with')[0]
      .matchAll(/`([^`]+)`/g),
  ].map((match) => match[1]);
  expect(names.length).toBeGreaterThan(10);
  expect(names.filter((name) => !read(`${name}\nBEGIN;`).transcript.namesSessions)).toEqual([]);
});

test('the example of evidence gets the warning that is shown', () => {
  const [paste, warning] = blocksOf('Pasted results');
  const findings = analyze(paste).findings.filter(({ code }) => code === 'differs-from-paste');
  expect(findings.map(({ line, message }) => [line, message])).toEqual([[5, warning.trimEnd()]]);
});

test('the tables of directives and of limits are complete', () => {
  const directives = [...section('The plain form').matchAll(/^\| `-- (@.*?)` \|/gm)].map((match) => match[1]);
  expect(directives).toEqual(DIRECTIVES.map(({ name, argument }) => `@${name} ${argument}`.trim()));
  const limits = [...section('Limits').matchAll(/\| ([\d,]+)(?: MB)? \|/g)].map((match) =>
    Number(match[1].replaceAll(',', '')),
  );
  const { fileSize, includes, lines, statements, rows, sessions, steps } = LIMITS;
  expect(limits).toEqual([
    fileSize / 2 ** 20,
    includes,
    lines,
    statements,
    rows,
    sessions,
    steps,
    MAX_NESTING_DEPTH,
    MAX_TREE_DEPTH,
    ...Object.values(WORK_LIMITS).flatMap(({ rows, bytes }) => [rows, bytes / 2 ** 20]),
  ]);
});
