import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { firstDifference } from '../../scripts/recordings/difference.mjs';
import { readSet } from '../../scripts/recordings/store.mjs';
import { json, RELEASED, stepsRead } from './helper.js';
import released from './released/interface.json';

test('the examples, and a transcript in each form, open whole', () => {
  const results = json(['run', ...Object.keys(released.steps)]);
  expect(Object.fromEntries(results.map((result) => [result.file, stepsRead(result)]))).toEqual(released.steps);
  const unmodelled = results.filter(({ steps }) => steps.some((step) => step.uncertain));
  expect(unmodelled.map(({ file }) => file)).toEqual([]);
});

test('each directive is followed', () => {
  const [{ steps }] = json(['run', 'directives.sql']);
  const [{ findings }] = json(['check', '--budget', '0', 'directives.sql']);
  expect(steps[1].locks).toContainEqual(expect.objectContaining({ index: 'PRIMARY', mode: 'X', data: '30' }));
  expect(steps.at(-1).resumed).toMatchObject([{ line: 14, outcome: { code: 1205 } }]);
  expect(findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
});

test('recordings of format 1 open whole, and still agree', () => {
  const written = JSON.parse(brotliDecompressSync(readFileSync(join(RELEASED, 'recordings/format-1.json.br'))));
  const opened = readSet('../compatibility/released/recordings/format-1');
  expect(opened).toMatchObject(written);
  for (const { sql, recordings } of opened) {
    for (const server of ['9.7', '5.7']) {
      const [{ steps }] = json(['run', '--server', server, '-'], { input: sql });
      expect(firstDifference(recordings[server], steps)).toBeUndefined();
    }
  }
});
