import { expect, test } from 'vitest';
import { asRecorded, readSet, SERVERS, setNames } from '../../scripts/recordings/store.mjs';
import known from '../recordings/known-differences.json';
import { traceOf } from './helper.js';

const COUNTS = /(\d+) lock struct\(s\), heap size \d+, \d+ row lock\(s\)(?:, undo log entries (\d+))?/g;
/** One lock structure too many, for a cause not yet found. The victim is right in both. The test fails if one comes to agree. */
const KNOWN_DIFFERENCES = {
  '8.0.19': [{ name: 'write-010', logged: '3+0,7+2', simulated: '3+0,8+2' }],
  5.7: [{ name: 'bank-open-view', logged: '5+1,7+0', simulated: '5+1,8+0' }],
};
const SETS = setNames().map((set) => [set, readSet(set)]);

test.each(SERVERS.filter((name) => !name.startsWith('mariadb')))(
  'transactions weigh what the deadlock logs of %s say',
  (version) => {
    const weights = SETS.flatMap(([set, transcripts]) =>
      transcripts.flatMap((transcript) => {
        const recording = transcript.recordings[version];
        const at = recording?.steps.slice(0, recording.certain).findIndex((step) => step.deadlockLog) ?? -1;
        if (at < 0 || known[set]?.[version]?.includes(transcript.name)) return [];
        const candidates =
          traceOf(asRecorded(transcript.sql, recording), version).steps[at].deadlocks.at(-1)?.candidates ?? [];
        const logged = [...recording.steps[at].deadlockLog.matchAll(COUNTS)].map(
          ([, structures, undo]) => `${structures}+${undo ?? 0}`,
        );
        const simulated = candidates.map(({ lockStructures, undoRecords }) => `${lockStructures}+${undoRecords}`);
        return [{ name: transcript.name, logged: logged.sort().join(), simulated: simulated.sort().join() }];
      }),
    );
    expect(weights.length).toBeGreaterThan(20);
    expect(weights.filter(({ logged, simulated }) => logged !== simulated)).toEqual(KNOWN_DIFFERENCES[version] ?? []);
  },
);
