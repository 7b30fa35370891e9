import { expect, it } from 'vitest';
import { deadlocksAsWritten, read, searched } from './helper.js';

/**
 * Pairs of transactions, each tried on MySQL 9.7.4 in every order of statements and then started at once many times.
 * `deadlock` is how one first deadlocked there: `statement`, `race` or `unseen`.
 */
const pairs = JSON.parse(read('test/fixtures/explore/pairs.json'));

it('finds what a real server does on pairs of transactions', () => {
  const differences = pairs.flatMap(({ name, deadlock, sql }) => {
    const { findings, exhaustive } = searched(sql, { server: '9.7', fixes: false });
    expect(exhaustive, name).toBe(true);
    for (const { witness } of findings) if (witness) expect(deadlocksAsWritten(witness), name).toBe(true);
    // The server ran one copy of each, with the plans of these few rows. Notes about other plans or more copies claim nothing of that.
    const isNote = ({ code, severity }) =>
      severity === 'info' && ['plan-dependent-deadlock', 'load-deadlock'].includes(code);
    const claim = findings.find((finding) => !isNote(finding))?.granularity ?? 'unseen';
    return claim === deadlock ? [] : `${name}: ${deadlock} on the server, ${claim} here`;
  });
  // Its window is one index entry wide. The server did hit it in a longer trial than the recorded one.
  expect(differences).toEqual(['pair-097: unseen on the server, race here']);
});
