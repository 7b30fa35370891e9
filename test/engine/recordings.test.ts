import { describe, expect, test } from 'vitest';
import { firstDifference } from '../../scripts/recordings/difference.mjs';
import { asRecorded, readSet, serversOf, setNames } from '../../scripts/recordings/store.mjs';
import known from '../recordings/known-differences.json';
import { stepsOf } from './helper.js';
import { checkingEachStep } from './innodb/lock-table-faults.js';

/** Of the large sets on these servers, a third is replayed here. `npm run accuracy` replays all. */
const SAMPLED = /^(8\.0|mariadb)/;
const LARGE_SET = 500;

describe.each(setNames())('the %s recordings', (set) => {
  const transcripts = readSet(set);

  test.each(serversOf(transcripts))('agree on %s, but for the known differences', (version) => {
    const expected = known[set]?.[version] ?? [];
    const isSampled = SAMPLED.test(version) && transcripts.length > LARGE_SET;
    const replayed = transcripts.filter(({ name }, at) => !isSampled || at % 3 === 0 || expected.includes(name));
    const differences = replayed.flatMap((transcript) => {
      const recording = transcript.recordings[version];
      if (!recording) return [];
      const { result, faults } = checkingEachStep(() => stepsOf(asRecorded(transcript.sql, recording), version));
      expect(faults, transcript.name).toEqual([]);
      const difference = firstDifference(recording, result);
      return difference ? [{ name: transcript.name, difference }] : [];
    });
    expect(differences.filter(({ name }) => !expected.includes(name))).toEqual([]);
    // One that has come to agree must leave the list, so that it cannot slip back.
    expect(differences.map(({ name }) => name).sort()).toEqual(expected.toSorted());
  });
});

test('a changed lock or outcome counts as a difference', () => {
  const { sql, recordings } = readSet('core').find(({ name }) => name === 'duplicate-unique-insert');
  expect(firstDifference(recordings['9.7'], stepsOf(sql, '9.7'))).toBeUndefined();
  expect(firstDifference(recordings['9.7'], stepsOf(sql, '5.6'))).toMatch(/missing A t6.PRIMARY X GRANTED supremum/);
  expect(firstDifference(recordings['9.7'], stepsOf(sql.replace('(1001);', '(9);'), '9.7'))).toMatch(/error 1062/);
});
