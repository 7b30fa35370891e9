import { expect, test, vi } from 'vitest';
import { readSet, setNames } from '../../scripts/recordings/store.mjs';
import { headline } from '../../server/advice/explain/summary.js';
import { stepsJson } from '../../server/advice/json.js';
import { Analyzer } from '../../server/analysis/index.js';
import { Simulation } from '../../server/engine/index.js';

const TRANSCRIPTS_A_SET = 25;

function told({ trace, transcript, findings }) {
  const hints = trace.steps.map(({ execution }) => headline(trace, execution));
  const places = trace.steps.map(({ execution }) => transcript.script.indexOf(execution.entry));
  return JSON.stringify([[...stepsJson(trace)], hints, places, findings, trace.problems, trace.unreached], null, 1);
}

/** Changes one statement twice, as typing does, and then an earlier one. */
function editsOf(text, script) {
  const edited = (at, sql) => text.slice(0, script.at(at).span.start) + sql + text.slice(script.at(at).span.end);
  return [edited(-1, 'ROLLBACK;'), edited(-1, 'COMMIT;'), text, edited(-3, 'COMMIT;'), edited(-3, 'ROLLBACK;'), text];
}

test('after any edit, resuming from a checkpoint gives just what a fresh run gives', () => {
  const started = vi.spyOn(Simulation.prototype, 'start');
  const startsIn = (work) => {
    started.mockClear();
    return { result: work(), starts: started.mock.contexts.filter(({ instance }) => !instance.loading).length };
  };
  let resumed = 0;
  for (const set of setNames()) {
    const long = readSet(set).filter(({ sql }) => sql.split('-- @session').length > 6 && sql.length < 10_000);
    for (const { name, sql } of long.filter((_, at) => at % Math.ceil(long.length / TRANSCRIPTS_A_SET) === 0)) {
      const analyzer = new Analyzer();
      const statements = analyzer.analyze(sql).transcript.script.filter(({ kind }) => kind === 'statement');
      for (const text of editsOf(sql, statements)) {
        const { result, starts } = startsIn(() => analyzer.analyze(text));
        if (starts >= result.trace.steps.filter(({ execution }) => execution.statement).length) continue;
        resumed++;
        expect(told(result), `${set}/${name}`).toBe(told(new Analyzer().analyze(text)));
      }
    }
  }
  expect(resumed).toBeGreaterThan(100);
});
