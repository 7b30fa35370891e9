import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EditedLog } from '../../server/deadlock-log/read/edited.js';
import { readLog } from '../../server/deadlock-log/read/index.js';

const REPORT = readFileSync(new URL('../../docs/logs/deadlock.txt', import.meta.url), 'utf8');
const LOG = Array.from({ length: 9 }, (_, at) => REPORT.replace('12:39:59', `12:39:5${at}`)).join('a line between\n');

test('after any edits, a log reads as it would afresh', () => {
  const place = fc.double({ min: 0, max: 1, noNaN: true });
  const typed = fc.constantFrom('', 'x', '\n\n', REPORT, REPORT.slice(0, 700), '*** WE ROLL BACK TRANSACTION (1)\n');
  const edit = fc.tuple(
    fc.oneof(
      place,
      fc.nat(999).map((at) => at / 999),
    ),
    fc.constantFrom(0, 1, 40, 900, 5000),
    typed,
  );
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const log = new EditedLog();
      let text = LOG;
      log.read(text);
      for (const [share, removed, added] of edits) {
        const at = Math.floor(share * text.length);
        text = text.slice(0, at) + added + text.slice(at + removed);
        expect(JSON.stringify(log.read(text))).toBe(JSON.stringify(readLog(text)));
      }
    }),
  );
});

test('the reports far from an edit are not read again', () => {
  const log = new EditedLog();
  const before = log.read(LOG);
  const after = log.read(LOG.replace('12:39:54', '12:39:54\n'));
  expect(after.map((deadlock) => before.includes(deadlock))).toEqual([true, true, ...Array(5).fill(false), true, true]);
});
