import { lockText } from '../../scripts/recordings/difference.mjs';
import { stepsJson } from '../../server/advice/json.js';
import { prepare } from '../../server/engine/simulation/setup.js';
import { simulate } from '../../server/engine/simulation/written-order.js';
import { readTranscript } from '../../server/transcript/index.js';

export function traceOf(sql, server = '8.4') {
  const transcript = readTranscript(sql);
  return simulate(transcript, prepare(transcript, { server }));
}

export function stepsOf(sql, server = '8.4') {
  return [...stepsJson(traceOf(sql, server))];
}

function outcomeText({ status, code, rows, affected, message }) {
  if (status === 'error') return `error ${code}`;
  if (status === 'unsupported') return message;
  if (status === 'waiting') return status;
  return rows
    ? rows.map((row) => `(${row.map((value) => value ?? 'NULL').join(', ')})`).join(' ') || 'no rows'
    : `ok ${affected}`;
}

/**
 * Runs a transcript whose lines say what should happen, and returns it with what did:
 * `-- => OUTCOME` after a statement, with `then OUTCOME` if it waited, and `-- locks: A; B` for all that stand there.
 */
export function annotate(sql, server = '8.4') {
  const steps = stepsOf(sql, server);
  const resumed = steps.flatMap((step) => step.resumed);
  const lines = sql.split('\n').map((text, index) => {
    const step = steps.find(({ line }) => line === index + 1);
    const latest = steps.findLast(({ line }) => line <= index + 1);
    const outcomes = [step, resumed.find(({ line }) => line === index + 1)].filter(Boolean);
    const locks =
      latest?.locks.filter(({ kind }) => kind === 'explicit').map((lock) => lockText(lock).replace(' GRANTED', '')) ??
      [];
    return text
      .replace(/-- => .*/, () => `-- => ${outcomes.map(({ outcome }) => outcomeText(outcome)).join(' then ')}`)
      .replace(/-- locks: .*/, () => `-- locks: ${locks.sort().join('; ') || 'none'}`);
  });
  return lines.join('\n');
}
