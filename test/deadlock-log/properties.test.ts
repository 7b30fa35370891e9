import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { readLog } from '../../server/deadlock-log/read/index.js';
import { LogDocument, logCodeLenses, logHints, logHover, logStills } from '../../server/features/log/index.js';
import { explained, fixturesIn, reproduced, SEAT, SHOP, shape, shopLog, statusAfter } from './helper.js';

const SCHEMA = SEAT + SHOP;
const shapes = fixturesIn('shapes').map(shape);
const LOGS = [...shapes, ...fixturesIn('cases').map((name) => shopLog(name.replace('.log', '')))];
const PIECES = [
  '\n',
  '`',
  "'",
  '(',
  '\\n',
  '\0',
  '9'.repeat(30),
  'ff',
  '*** (3) TRANSACTION:',
  'SQL NULL;',
  ' waiting',
  'Record lock, heap no 1',
  '\ud800',
  '/*',
  '__proto__',
];

const edit = fc.record({
  kind: fc.constantFrom('cut', 'behead', 'drop', 'repeat', 'insert', 'digits'),
  at: fc.noBias(fc.integer({ min: 0, max: 9999 })),
  length: fc.integer({ min: 1, max: 400 }),
  piece: fc.constantFrom(...PIECES),
});

function edited(text, { kind, at, length, piece }) {
  const start = Math.floor((at / 10_000) * text.length);
  const [before, part, after] = [text.slice(0, start), text.slice(start, start + length), text.slice(start + length)];
  if (kind === 'cut') return before;
  if (kind === 'behead') return part + after;
  const changed = {
    drop: '',
    repeat: part + part,
    insert: piece + part,
    digits: part.replace(/\d/g, (digit) => String((Number(digit) + length) % 10)),
  };
  return before + changed[kind] + after;
}

const edits = fc.array(edit, { minLength: 1, maxLength: 4 });
const mutatedLog = fc.tuple(fc.constantFrom(...LOGS), edits).map(([log, changes]) => changes.reduce(edited, log));

test('a mutated log is read, explained and drawn within its own text', () => {
  const client = { extension: true, markdown: true };
  fc.assert(
    fc.property(mutatedLog, fc.boolean(), (text, hasSchema) => {
      const document = TextDocument.create('untitled:log', 'innodb-deadlock-log', 1, text);
      const log = new LogDocument(document, hasSchema ? [{ name: 'schema.sql', text: SCHEMA }] : []);
      const hints = logHints(log, { start: document.positionAt(0), end: document.positionAt(text.length) });
      const hovers = hints.slice(0, 8).map(({ position }) => logHover(log, position, client));
      const stills = logStills(log);
      const all = [hints, hovers, stills, logCodeLenses(log, client), explained(text, hasSchema ? SCHEMA : undefined)];
      expect(JSON.stringify(all)).not.toMatch(/undefined|NaN|\[object|"(lock|cell|wanted|blocker|from|to)":-/);
      for (const { span } of log.deadlocks)
        expect(span.start >= 0 && span.start <= span.end && span.end <= text.length).toBe(true);
    }),
    { seed: 7, numRuns: 400 },
  );
});

test('a mutated log gets a transcript that deadlocks, or a reason; and one whose reading is unharmed, a transcript', () => {
  const reading = (text) => JSON.stringify(explained(text, SCHEMA).map(({ transactions }) => transactions));
  const outcomes = { unharmed: 0, reproduced: 0, refused: 0 };
  fc.assert(
    fc.property(fc.constantFrom(...LOGS), edits, (log, changes) => {
      const text = changes.reduce(edited, log);
      fc.pre(readLog(text).length > 0);
      const isUnharmed = reading(text) === reading(log) && shapes.includes(log);
      const { reproduction, reason } = reproduced(text, SCHEMA, isUnharmed ? {} : { budget: 600 });
      if (isUnharmed) expect(reason).toBeUndefined();
      if (reproduction) expect(statusAfter(reproduction.text)).toContain('WE ROLL BACK');
      else expect(reason).toMatch(/\w+ \w+/);
      outcomes.unharmed += Number(isUnharmed);
      outcomes[reproduction ? 'reproduced' : 'refused']++;
    }),
    { seed: 7, numRuns: 40 },
  );
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(0);
});

test.each([
  ['spaces', ' '],
  ['quote marks', '> '],
  ['digits', '1'],
  ['an unfinished lock line', 'RECORD LOCKS index '],
  ['unfinished fields', '0: len 1; hex 00; asc '],
  ['quotes', "'\\"],
  ['brackets', '('],
  ['comments', '/* '],
  ['asterisks', '*'],
])('a megabyte of %s in a statement does not stop the reading', (_, piece) => {
  const text = shape('status-9.7.txt').replace("'Kim'", () => piece.repeat(2 ** 20 / piece.length));
  expect(
    explained(text + shape('error-log-5.6.log'), SEAT)
      .at(-1)
      .transactions.at(-1).victim,
  ).toBe(true);
});
