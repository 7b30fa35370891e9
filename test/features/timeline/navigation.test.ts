import { describe, expect, it } from 'vitest';
import { labelOf } from '../../../client/timeline/graph-layout.js';
import { moved } from '../../../client/timeline/navigation.js';
import { reduce } from '../../../client/timeline/state.js';
import { draw, fixture } from './helper.js';

const { timeline, frame } = draw(fixture('check-then-insert'));
const content = (changes = {}) => ({ type: 'content', uri: 'a.sql', title: 'a.sql', content: timeline, ...changes });
const chosen = (...actions) => actions.reduce(reduce, { position: { row: 0 } }).position;
const go = (row, moment?) => ({ type: 'go', position: { row, moment } });
const DEADLOCK = timeline.rows.findIndex((row) => row.kind === 'deadlock');

describe('stepping', () => {
  function walk(position, move) {
    const next = moved(timeline.rows, position, move);
    return [position, ...(next ? walk(next, move) : [])];
  }

  it('visits every moment and every end once, and the same way back', () => {
    const forward = walk({ row: 0 }, 'next-moment');
    expect(forward).toHaveLength(timeline.rows.reduce((sum, row) => sum + row.moments + 1, 0));
    expect(walk(forward.at(-1), 'previous-moment')).toEqual(forward.toReversed());
  });

  it('leaves the inside of a statement when it goes to the next row', () => {
    expect(moved(timeline.rows, { row: 1, moment: 0 }, 'next-row')).toEqual({ row: 2 });
  });
});

describe('the chosen row', () => {
  it('is the deadlock while the cursor is on no statement', () => {
    expect(chosen(content({ cursorLine: 1 }))).toEqual({ row: DEADLOCK });
  });

  it('follows the cursor, to the deadlock for the statement that closes the cycle', () => {
    expect(chosen(content(), { type: 'cursor', line: 7 })).toEqual({ row: 1 });
    expect(chosen(content(), go(0), { type: 'cursor', line: 14 })).toEqual({ row: DEADLOCK });
  });

  it('stays on a later row of the statement under the cursor, and inside a statement, through an edit', () => {
    expect(chosen(content(), go(8), content({ cursorLine: 12 }))).toEqual({ row: 8 });
    expect(chosen(content(), go(1, 1), content({ cursorLine: 7 }))).toEqual({ row: 1, moment: 1 });
  });

  it('moves to the last row when an edit removes it', () => {
    expect(chosen(content(), go(8), content({ content: { ...timeline, rows: timeline.rows.slice(0, 3) } }))).toEqual({
      row: 2,
    });
  });

  it('starts afresh in another file', () => {
    expect(chosen(content(), go(2), content({ uri: 'b.sql' }))).toEqual({ row: DEADLOCK });
  });

  it('is restored after a reload, wherever the cursor is', () => {
    const saved = { uri: 'a.sql', position: { row: 3, moment: 1 } };
    expect(reduce(saved, content({ cursorLine: 6 })).position).toEqual(saved.position);
  });
});

it('keeps an answer open while its lock is drawn again, and no longer', () => {
  const asked = { lock: 0, place: 'graph' };
  const open = { position: { row: DEADLOCK }, frame: frame(DEADLOCK), asked };
  expect(reduce(open, { type: 'frame', id: 1, frame: frame(DEADLOCK) }).asked).toBe(asked);
  expect(reduce(open, { type: 'frame', id: 1, frame: frame(0) }).asked).toBeUndefined();
});

it('folds the answer while another row than the deadlock is looked at', () => {
  const folded = (...actions) => Boolean(actions.reduce(reduce, { position: { row: 0 } }).folded);
  expect(folded(content({ cursorLine: 7 }))).toBe(false);
  expect(folded(content(), go(1))).toBe(true);
  expect(folded(content(), go(1), content())).toBe(true);
  expect(folded(content(), go(1), go(DEADLOCK))).toBe(false);
  expect(folded(content(), go(1), { type: 'unfold' })).toBe(false);
  expect(folded(content(), go(1), content({ uri: 'b.sql' }))).toBe(false);
});

it('gives the wait graph whole names, and both ends of a very long one', () => {
  expect(['checkout', 'nightly_reconciliation_worker_12'].map(labelOf)).toEqual(['checkout', 'nightly_reco…rker_12']);
});
