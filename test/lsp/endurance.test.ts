import { once } from 'node:events';
import { expect, test } from 'vitest';
import { eventually, startEditor, WAIT } from './helper.js';

const DOCUMENTS = 50;
const ROUNDS = 10;
const EDITS_A_ROUND = 20;

/** Loaded before the server, it answers any message with the size of the live heap. */
const HEAP_PROBE = `data:text/javascript,${encodeURIComponent(
  "process.on('message', () => { gc(); gc(); process.send(process.memoryUsage().heapUsed); });",
)}`;

async function heapMegabytes({ child }) {
  child.send('measure');
  return (await once(child, 'message'))[0] / 2 ** 20;
}

/** Every edit gives a text never seen before, and moves B's insert into or out of the locked gap. */
async function editAndCheck(editor, number, round) {
  const document = await editor.open(WAIT, `${number}.sql`);
  let row = '(101, 0)';
  let waits = true;
  for (let edit = 0; edit < EDITS_A_ROUND; edit++) {
    waits = (number + edit) % 2 === 0;
    const next = `(${waits ? 101 : 80}, ${(round * DOCUMENTS + number) * EDITS_A_ROUND + edit + 1})`;
    await document.replace(row, next);
    row = next;
    expect((await document.hints())[7].includes('waits')).toBe(waits);
  }
  expect(await document.findings()).toEqual(waits ? ['7 blocked'] : []);
  // Some close while their search runs or waits, and some after it.
  if (number % 10 === 0) await document.verdict();
  await document.close();
}

test('10,000 edits across 50 documents leave memory flat and no stale diagnostic', { timeout: 900_000 }, async () => {
  const editor = await startEditor({ nodeArgs: ['--expose-gc', '--import', HEAP_PROBE] });
  const heap = [];
  for (let round = 0; round < ROUNDS; round++) {
    await Promise.all(Array.from({ length: DOCUMENTS }, (_, number) => editAndCheck(editor, number, round)));
    await eventually(() => expect([...editor.published.values()].filter((last) => 'version' in last)).toEqual([]));
    heap.push(await heapMegabytes(editor));
  }
  expect([...editor.published.values()].flatMap(({ diagnostics }) => diagnostics)).toEqual([]);
  expect(editor.published.size).toBe(DOCUMENTS);
  // The first half fills the bounded caches. Keeping even 1 kB an edit would add 5 MB over the second.
  expect(heap.at(-1) - heap[ROUNDS / 2 - 1], `heap in MB: ${heap.map((size) => size.toFixed(1))}`).toBeLessThan(3);
});
