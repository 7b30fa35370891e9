// npm run bench [-- NAME...]   Prints each figure of docs/performance.md beside its mark. Use a quiet machine.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startMysql } from '../mysql-server.mjs';
import { editsToHints, logEditsToHints, startToFirstHints } from './editor.mjs';
import { importRuns, SESSIONS } from './import.mjs';
import { collectGarbage, command, median, milliseconds, quantile, repeat } from './measure.mjs';
import { Analyzer, parseAddress, readTranscript, replay, search, stepsJson, withServer } from './product.mjs';
import { writeScanInput } from './scan.mjs';
import { threeTransactions, twoTransactions } from './search-workloads.mjs';
import { busySessions, lockedByAScan, smallTranscripts, waiters } from './workloads.mjs';

const BATCH = 100;
const folder = mkdtempSync(join(tmpdir(), 'locklens-'));
const ms = (value) => `${value.toFixed(value < 10 ? 2 : 0)} ms`;

function report(work, figure, mark, met) {
  console.log(`| ${work} | ${figure} | ${mark} | ${met ? 'met' : 'missed'} |`);
}

function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

function simulateAll(texts) {
  for (const text of texts) Array.from(stepsJson(new Analyzer().analyze(text, { server: '8.4' }).trace));
}

/** The median time of a replay, so that the few in which the replay must wait long to be sure do not count. */
async function baseline(texts) {
  const mysql = await startMysql();
  try {
    return await withServer(parseAddress(mysql.url), async (server) => {
      const replayAll = () =>
        repeat(texts.length, (at) => milliseconds(() => replay(readTranscript(texts[at]), server)));
      await replayAll();
      return median(await replayAll());
    });
  } finally {
    await mysql.stop();
  }
}

async function small() {
  const { warmUp, timed } = smallTranscripts();
  const batch = timed.filter((_, at) => at % Math.floor(timed.length / BATCH) === 0).slice(0, BATCH);
  const server = await baseline(batch);
  await repeat(8, () => simulateAll(warmUp));
  const warm = (await milliseconds(() => simulateAll(timed))) / timed.length;
  report(
    'A small transcript, warm',
    `${ms(warm)}; the server ${ms(server)}: ${(server / warm).toFixed(0)} times faster`,
    '50 times',
    server / warm >= 50,
  );
  const files = batch.map((text, at) => saved(`${at}.sql`, text));
  const cold = median(await repeat(9, () => command(['run', '--json', '--server', '8.4', ...files]).ms));
  const ratio = (server * BATCH) / cold;
  report(
    `${BATCH} of them through \`locklens run\``,
    `${ms(cold)}: ${ratio.toFixed(1)} times faster`,
    '6 times',
    ratio >= 6,
  );
}

async function typing() {
  const times = await editsToHints(busySessions(200, 10_000), 1000);
  for (const [which, some] of [
    ['the first 100 edits', times.slice(0, 100)],
    ['the next 900', times.slice(100)],
  ]) {
    const slow = quantile(some, 0.95);
    report(`Edit to hints, ${which}`, `95% under ${ms(slow)}; median ${ms(median(some))}`, '16 ms', slow < 16);
  }
}

async function large() {
  const file = saved('large.sql', lockedByAScan(100_000));
  const runs = await repeat(5, () => command(['check', file], { withMemory: true }));
  const [time, memory] = [median(runs.map((run) => run.ms)), Math.max(...runs.map((run) => run.megabytes))];
  report(
    '`check` on 100,000 rows, all locked by a scan',
    `${ms(time)}, ${memory.toFixed(0)} MB`,
    '1 s, 250 MB',
    time < 1000 && memory < 250,
  );
}

/**
 * In one process, so that start-up does not flatter the smaller case. That one is run ten times as often,
 * and the two in turn, so that both pay their share of garbage collection and of warming up.
 */
async function growthOf(what, size, make, { runs, analyzer = () => new Analyzer() }) {
  const cases = [
    { text: make(size * 10), count: runs },
    { text: make(size), count: runs * 10 },
  ];
  // Each text's steps stand elsewhere than the last one's, so that none is resumed from a checkpoint.
  let analyses = 0;
  const shifted = (text) => text.replace('-- @session', `${'\n'.repeat(analyses++ % 2)}$&`);
  const analyzeAll = ({ text, count }, keep) =>
    Array.from({ length: count }, () => keep(analyzer().analyze(shifted(text))));
  const timeOf = async (each) =>
    (await milliseconds(() => analyzeAll(each, ({ findings }) => findings.length))) / each.count;
  const bytesOf = (each) => {
    collectGarbage();
    const before = process.memoryUsage().heapUsed;
    const kept = analyzeAll(each, (analysis) => analysis);
    collectGarbage();
    return (process.memoryUsage().heapUsed - before) / kept.length;
  };
  const time = median(await repeat(7, async () => (await timeOf(cases[0])) / (await timeOf(cases[1]))));
  const memory = bytesOf(cases[0]) / bytesOf(cases[1]);
  const figure = `${time.toFixed(1)} times the time, ${memory.toFixed(1)} times the memory`;
  report(`Ten times the ${what}, from ${size.toLocaleString('en')}`, figure, '12 times', time <= 12 && memory <= 12);
}

async function growth() {
  await growthOf('rows', 10_000, lockedByAScan, { runs: 1 });
  // One analyzer, so that the set-up, which does not grow, is not counted.
  const shared = new Analyzer();
  await growthOf('statements', 200, (count) => busySessions(count, 10_000), { runs: 2, analyzer: () => shared });
  await growthOf('waiters', 9, waiters, { runs: 40 });
}

async function start() {
  const text = readFileSync(new URL('../../examples/check-then-insert.sql', import.meta.url), 'utf8');
  const time = median(await repeat(9, () => startToFirstHints(text)));
  report('Language server, start to first hints', ms(time), '300 ms', time < 300);
}

async function searches() {
  for (const [work, text, mark] of [
    ['two transactions of five statements', twoTransactions, 200],
    ['three of five', threeTransactions, 200],
  ]) {
    const run = () => {
      if (!search(new Analyzer().analyze(text), { fixes: false }).exhaustive)
        throw new Error('The search was cut short.');
    };
    const time = median(await repeat(5, () => milliseconds(run)));
    report(`Exhaustive search: ${work}`, ms(time), ms(mark), time < mark);
  }
}

async function reports() {
  const timeOf = async (rows, steps) => {
    const updates = Array.from({ length: steps }, (_, at) => `UPDATE account SET balance = 1 WHERE id = ${at + 1};\n`);
    const file = saved('report.sql', lockedByAScan(rows).replace('-- @session B', `${updates.join('')}$&`));
    return median(await repeat(3, () => command(['report', '-o', join(folder, 'report.html'), file]).ms));
  };
  const [time, doubled] = [await timeOf(10_000, 100), await timeOf(20_000, 200)];
  const figure = `${ms(time)}; with twice the locks and steps ${ms(doubled)}`;
  report('HTML report, 10,000 locks over 100 steps', figure, '2 s, linear', time < 2000 && doubled < 2.4 * time);
}

async function logEdits() {
  const one = readFileSync(new URL('../../docs/logs/deadlock.txt', import.meta.url), 'utf8');
  const time = median(await logEditsToHints(one.repeat(Math.ceil(45e6 / one.length)), 9));
  report('An edit at the top of a 45 MB log, to hints', ms(time), '300 ms', time < 300);
}

/** Through the command line, fixes and start-up included. A log that no story fits spends the whole budget. */
async function explaining() {
  const logs = fileURLToPath(new URL('../../test/fixtures/deadlock-log/production/', import.meta.url));
  const timeOf = (log, schema) => command(['explain', '--json', ...(schema ? ['--schema', schema] : []), log]).ms;
  const names = readdirSync(logs).flatMap((name) => (name.endsWith('.log') ? join(logs, name.slice(0, -4)) : []));
  const times = names.map((name) => timeOf(`${name}.log`, `${name}.schema.sql`));
  const figure = `median ${ms(median(times))}; slowest ${ms(Math.max(...times))}`;
  report(`\`explain\` on each of ${names.length} logs`, figure, '2 s', Math.max(...times) < 2000);
  const unfit = names.flatMap((name) => {
    const log = readFileSync(`${name}.log`, 'utf8').replace(
      /lock_mode X[a-z ]* waiting/,
      'lock mode S locks gap before rec waiting',
    );
    return [timeOf(saved('unfit.log', log), `${name}.schema.sql`), timeOf(`${name}.log`)];
  });
  const slowest = Math.max(...unfit);
  report('The same with no schema, or with a wait that cannot be', `slowest ${ms(slowest)}`, '10 s', slowest < 10_000);
}

async function importing() {
  const runs = await importRuns(5);
  const time = median(runs.map((run) => run.ms));
  report('`import` of a table of a million rows', ms(time), '10 s', time < 10_000);
  const text = `-- @include ${saved('imported.sql', runs[0].stdout)}\n${SESSIONS}`;
  const slow = quantile(await editsToHints(text, 200), 0.95);
  report('Edit to hints, with what it wrote included', `95% under ${ms(slow)}`, '16 ms', slow < 16);
}

function scanning() {
  const [schema, log] = [join(folder, 'schema.sql'), join(folder, 'general.log')];
  const [tenth, whole] = [100_000, 1_000_000].map((lines) => {
    writeScanInput(schema, log, lines);
    return command(['scan', '--json', '--schema', schema, log], { withMemory: true });
  });
  const figure = `${ms(whole.ms)}, ${whole.megabytes.toFixed(0)} MB; a tenth of the lines ${ms(tenth.ms)}`;
  report(
    '`scan` of a million lines, 200 kinds, 1,000 statements',
    figure,
    '30 s, 1 GB',
    whole.ms < 30_000 && whole.megabytes < 1024,
  );
}

const PARTS = { scanning, explaining, importing, small, typing, large, growth, start, searches, reports, logEdits };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
try {
  if (chosen.some((name) => !Object.hasOwn(PARTS, name)))
    throw new Error(`Choose from ${Object.keys(PARTS).join(', ')}.`);
  console.log(
    `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}\n\n| Work | Measured | Mark | |\n|---|---|---|---|`,
  );
  for (const name of chosen) await PARTS[name]();
} finally {
  rmSync(folder, { recursive: true });
}
