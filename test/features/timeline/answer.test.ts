import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../../server/advice/finding.js';
import { check } from '../../../server/analysis/check.js';
import { Analyzer } from '../../../server/analysis/index.js';
import { timelineOf } from '../../../server/features/timeline/index.js';
import { hunksOf } from '../../../server/features/timeline/preview.js';
import { splitAtLines } from '../../../server/protocol/index.js';

const example = (name) => readFileSync(new URL(`../../../examples/${name}.sql`, import.meta.url), 'utf8');

function answerTo(text, { withoutSearch = undefined, witness = undefined, budget = undefined } = {}) {
  const analysis = new Analyzer().analyze(text);
  const search = withoutSearch ? undefined : check(analysis, { budget });
  return timelineOf({ analysis, search, withoutSearch, version: 7 }, { witness }).answer;
}

describe('the cause', () => {
  it.each([
    [
      'check-then-insert',
      'A and B each lock the gap (90, 102) in child.PRIMARY (lines 8 and 13), so neither can then insert into it (lines 16 and 19).',
    ],
    ['potential-opposite-order', /^A and B lock row id = \d and row id = \d of \w+ in different orders/],
    ['foreign-key-check-then-update', /^Writing a child row gives each of A and B a shared lock on its parent, row id/],
    ['delete-then-two-inserts-rc', /^An insert's check for a duplicate key .* \(lines \d+ and \d+\)\.$/],
  ])('of %s is one sentence', (name, expected) => {
    expect(answerTo(example(name)).cause).toMatch(expected);
  });

  it('is absent where nothing deadlocks', () => {
    expect(answerTo(example('phantom-range-blocks-inserts'))).toBeUndefined();
  });
});

describe('the fixes', () => {
  it('carry their caveat, and edits for this version that end the deadlock', () => {
    const text = example('update-missing-then-insert');
    const fixes = answerTo(text).remedies.filter(({ checked }) => checked);
    expect(fixes.length).toBeGreaterThan(0);
    for (const { caveat, change } of fixes) {
      expect([caveat.length > 0, change.version, change.hunks.length > 0]).toEqual([true, 7, true]);
      expect(check(new Analyzer().analyze(applyEdits(text, change.edits))).verdict).toBe('safe');
    }
  });

  it('are said to be on their way while the search runs', () => {
    const answer = answerTo(example('check-then-insert'), { withoutSearch: 'running' });
    expect(answer).toMatchObject({ checking: true, remedies: [], note: expect.stringContaining('Looking for fixes') });
  });

  it.each([
    [{ withoutSearch: 'off' }, /searchBudget is 0/],
    [{ budget: 1 }, /^No checked fix\. \w/],
  ])('give way to the reason and to advice when there are none: %o', (options, reason) => {
    const { note, remedies } = answerTo(example('check-then-insert'), options);
    expect(note).toMatch(reason);
    expect(remedies.length).toBeGreaterThan(0);
    expect(remedies.filter(({ checked }) => checked)).toEqual([]);
  });
});

it('says when it takes more copies than are written to deadlock', () => {
  const analysis = new Analyzer().analyze(`CREATE TABLE t (id int PRIMARY KEY);
-- @session A
BEGIN;
INSERT INTO t VALUES (1);
ROLLBACK;
-- @session B
INSERT INTO t VALUES (1);`);
  const { verdict, answer } = timelineOf({ analysis, search: check(analysis, { againstItself: true }) }, {});
  expect(verdict.text).toBe('Can deadlock when several copies run at once');
  expect(answer.manual).toBe('findings.md#load-deadlock');
});

it('previews edits as the lines that go and come', () => {
  const text = 'a;\r\nb one two;\r\nc;\r\nd;\r\n';
  const at = (old, replacement, length = old.length) => ({
    span: { start: text.indexOf(old), end: text.indexOf(old) + length },
    text: replacement,
  });
  expect(hunksOf(text, [at('two', '2'), at('one', '1'), at('a;', 'new;\r\n', 0), at('d;\r\n', '')])).toEqual([
    { line: 1, removed: [], added: ['new;'] },
    { line: 2, removed: ['b one two;'], added: ['b 1 2;'] },
    { line: 4, removed: ['d;'], added: [] },
  ]);
});

it.each([
  ["A's lock from line 8, and B's on Line 13.", [8, 13]],
  ['It took them on lines 3, 4, 5 and 7 more.', [3, 4, 5]],
  ['lines 3, 4, 5 and 1,200 more', [3, 4, 5]],
  ['A runs lines 5 to 6, then line 9', [5, 6, 9]],
  ["row name = 'line 4' from line 2; a deadline 5", [2]],
  ['trigger audit (schema.sql, line 7) on line 9', [9]],
])('finds the line numbers in "%s"', (text, lines) => {
  const pieces = splitAtLines(text);
  expect(pieces.flatMap(({ line }) => line ?? [])).toEqual(lines);
  expect(pieces.map((piece) => piece.text).join('')).toBe(text);
});
