import { expect, test } from 'vitest';
import { readSet } from '../../../scripts/recordings/store.mjs';
import { prepare, Simulation } from '../../../server/engine/index.js';
import { lockRow } from '../../../server/engine/trace/lock-rows.js';
import { readTranscript } from '../../../server/transcript/index.js';

function play(simulation, entries) {
  for (const entry of entries) {
    if (entry.kind === 'timeout') simulation.timeOut(entry);
    else if (!simulation.isBusy(simulation.session(entry.session))) simulation.start(entry);
    simulation.settle();
  }
  return simulation;
}

/** All that happened, and how each lock and statement ended. */
function history({ instance: { recorder, database } }) {
  const events = recorder.events.map(({ type, actor, lock, record, deadlock }) => [
    type,
    actor?.entry.line,
    type === 'ended' && actor.outcome,
    lock && [lockRow(lock, false), lock.grantedAt, lock.endedAt, lock.end, lock.execution.locks.length],
    record?.heapNumber,
    deadlock?.cycle.map(({ undoRecords, lockStructures }) => undoRecords + lockStructures),
  ]);
  const sizes = database.tables().map(({ parts }) => parts.map(({ indexes }) => indexes.map(({ size }) => size)));
  return JSON.stringify([events, sizes]);
}

test.each(['core', 'field', 'stories'])('a fork at any point of the %s set goes on as the original does', (set) => {
  let forks = 0;
  for (const { name, sql } of readSet(set)) {
    const transcript = readTranscript(sql);
    const { script, sessions } = transcript;
    const setup = prepare(transcript);
    const start = () => new Simulation(setup, sessions, 'prompt');
    const expected = history(play(start(), script));
    const original = start();
    for (const [at, entry] of script.entries()) {
      if (original.isBetweenStatements) {
        forks++;
        expect(history(play(original.fork(), script.slice(at))), `${name}, entry ${at}`).toBe(expected);
      }
      play(original, [entry]);
    }
    expect(history(original), `${name}, after its forks ran`).toBe(expected);
  }
  expect(forks).toBeGreaterThan(100);
});

test('a simulation with a waiting statement refuses to fork', () => {
  const update = 'UPDATE t SET id = 1 WHERE id = 1;';
  const transcript = readTranscript(
    `CREATE TABLE t (id int PRIMARY KEY);\nINSERT INTO t VALUES (1);\n-- @session A\nBEGIN;\n${update}\n-- @session B\n${update}`,
  );
  const simulation = play(new Simulation(prepare(transcript), transcript.sessions, 'prompt'), transcript.script);
  expect(() => simulation.fork()).toThrow(/between statements/);
});
