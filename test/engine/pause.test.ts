import { expect, test } from 'vitest';
import { readTranscript, writeTranscript } from '../../server/transcript/index.js';
import { advise, TABLE } from '../advice/helper.js';

const race = (pause, after = '') => `${TABLE}
-- @session A
${pause}
UPDATE t SET d = 1 WHERE id IN (10, 20);
${after}
-- @session B
UPDATE t SET d = 2 WHERE id IN (10, 20) ORDER BY id DESC;
`;

test('a paused statement lets the next one in, and the deadlock is a race', () => {
  expect(advise(race('')).codes).not.toContain('deadlock');
  const { only, analysis } = advise(race('-- @pause 1'));
  expect(only('deadlock').message).toContain('This is a race');
  expect(analysis.trace.steps.map(({ race }) => race)).toEqual([true, true]);
});

test('what is typed into a paused session runs when its statement has gone on', () => {
  const { steps, unreached } = advise(
    race('-- @pause 1', 'SELECT d FROM t WHERE id = 20;').replace('IN (10, 20) ORDER', '= 20 ORDER'),
  ).analysis.trace;
  expect([steps.at(-1).outcome.rows, unreached]).toEqual([[['1']], []]);
});

test('a statement that takes fewer locks does not pause', () => {
  expect(advise(race('-- @pause 9')).analysis.trace.steps.map(({ race }) => race)).toEqual([false, false]);
});

test('the marks survive conversion, and a count is required', () => {
  const { script } = readTranscript(writeTranscript(readTranscript(race('-- @pause 1\n-- @inferred'))));
  expect(script[0]).toMatchObject({ pause: 1, inferred: true });
  expect(advise(race('-- @pause soon')).only('directive').message).toContain('-- @pause LOCKS');
});
