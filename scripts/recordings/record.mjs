// node scripts/recordings/record.mjs URL FILE.sql...
// Replays each transcript twice on a real server and writes FILE.SERVER.json beside it, for add.mjs to pack.
// A password goes in LOCKLENS_PASSWORD. Nothing else may use the server meanwhile.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { bundle, ROOT } from '../bundles.mjs';
import { lockText } from './difference.mjs';
import { serverName } from './store.mjs';

const [url, ...files] = process.argv.slice(2);
if (files.length === 0) throw new Error('usage: node scripts/recordings/record.mjs URL FILE.sql...');

const contents = `
export { configure } from './server/engine/simulation/configuration.js';
export { parseAddress } from './server/live/address.js';
export { replay } from './server/live/verify/replay.js';
export { withServer } from './server/live/server.js';
export { readTranscript } from './server/transcript/index.js';`;
const outfile = join(ROOT, '.cache/recorder.js');
const stdin = { contents, resolveDir: ROOT, loader: 'ts' };
await bundle('api', { entryPoints: undefined, outdir: undefined, plugins: [], outfile, stdin });
const { configure, parseAddress, readTranscript, replay, withServer } = createRequire(import.meta.url)(outfile);

const DEADLOCK = 1213;
const UNKNOWN_SYNTAX = [1064, 1193];
/** The tests simulate a recording with the defaults and its own `-- @set`, so the server must have those. */
const ASSUMED = [
  'character_set_server',
  'innodb_autoinc_lock_mode',
  'innodb_locks_unsafe_for_binlog',
  'innodb_rollback_on_timeout',
  'innodb_native_foreign_keys',
];

function checkRecordable(transcript, server) {
  const problem = transcript.problems.find(({ severity }) => severity === 'error');
  if (problem) throw new Error(`line ${problem.line}: ${problem.message}`);
  if (transcript.script.some((entry) => entry.forcedIndex)) throw new Error('write FORCE INDEX in place of -- @index');
  const { globals } = configure({ ...transcript, server: undefined }, { server: server.version });
  const other = ASSUMED.find((name) => server.variables.has(name) && server.variables.get(name) !== globals.get(name));
  if (other) throw new Error(`the server must run with ${other} = ${globals.get(other)}`);
}

function recorded({ line, session, outcome, resumed, deadlockLog, locks }) {
  const bare = ({ message, ...rest }) => rest;
  return {
    line,
    session,
    outcome: bare(outcome),
    resumed: resumed.map((each) => ({ line: each.line, outcome: bare(each.outcome) })),
    deadlockLog,
    locks: locks && [...new Set(locks.map(lockText))].sort(),
  };
}

/** The waiting statements that a step may have set running. Where no locks show, any ending may have woken them all. */
function woken(waiting, step, before) {
  const endOf = ({ line }) => step.resumed.find((each) => each.line === line)?.outcome;
  const awaited = ({ locks }, { session }) =>
    locks.find((lock) => lock.startsWith(`${session} `) && / WAITING\b/.test(lock));
  const released = step.resumed.length > 0 || step.outcome.code === DEADLOCK;
  return waiting.filter((waiter) => {
    // A victim only makes way, as long as the step's own statement goes on waiting.
    if (endOf(waiter)?.code === DEADLOCK && step.outcome.status === 'waiting') return false;
    return endOf(waiter) || (step.locks ? awaited(step, waiter) !== awaited(before, waiter) : released);
  });
}

/** How many steps are repeatable: those before two sessions wake at once, or before the two runs part. */
function certainSteps(steps, again) {
  let waiting = [];
  for (const [at, step] of steps.entries()) {
    const repeats = isDeepStrictEqual({ ...step, deadlockLog: undefined }, { ...again[at], deadlockLog: undefined });
    if (!repeats || woken(waiting, step, steps[at - 1]).length > 1) return at;
    waiting = waiting.filter(({ line }) => !step.resumed.some((each) => each.line === line));
    if (step.outcome.status === 'waiting') waiting.push(step);
  }
  return steps.length;
}

async function record(file, server, signal) {
  if (!file.endsWith('.sql')) throw new Error('its name must end in .sql');
  const transcript = readTranscript(readFileSync(file, 'utf8'));
  checkRecordable(transcript, server);
  // A recording must owe nothing to the simulation, not even the knowledge of when purge has work to do.
  const run = async (patience) =>
    (await replay(transcript, server, { purgesAfter: () => true, patience, signal })).map(recorded);
  const steps = await run(2);
  const unknown = steps.find(({ outcome }) => UNKNOWN_SYNTAX.includes(outcome.code));
  if (unknown) throw new Error(`this server does not know the syntax of line ${unknown.line}`);
  const certain = certainSteps(steps, await run(1));
  const target = file.replace(/sql$/, `${serverName(server.version)}.json`);
  const lines = steps.map((step) => JSON.stringify(step)).join(',\n');
  const settings = JSON.stringify({ log_bin: server.variables.get('log_bin') });
  writeFileSync(
    target,
    `{"version":${JSON.stringify(server.version)},"settings":${settings},"certain":${certain},"steps":[\n${lines}\n]}\n`,
  );
  console.log(`${target}: ${certain} of ${steps.length} steps are certain`);
}

const interruption = new AbortController();
process.once('SIGINT', () => interruption.abort());
await withServer(parseAddress(url, process.env.LOCKLENS_PASSWORD), async (server) => {
  for (const file of files) {
    if (interruption.signal.aborted) return;
    await record(file, server, interruption.signal).catch((error) => {
      console.error(`${file} was not recorded: ${error.message}`);
      process.exitCode = 1;
    });
  }
});
