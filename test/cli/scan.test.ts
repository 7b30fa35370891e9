import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { analyze } from '../../server/api.js';
import { locklens, ROOT } from './helper.js';

const FIXTURES = 'test/fixtures/query-log';
const SCHEMA = readFileSync(`${ROOT}/${FIXTURES}/schema.sql`, 'utf8');
const RAILS = `${FIXTURES}/rails.log`;
const folder = mkdtempSync(join(tmpdir(), 'locklens-scan-'));
afterAll(() => rmSync(folder, { recursive: true }));

const scan = (args, input) => locklens(['scan', '--schema', `${FIXTURES}/schema.sql`, ...args], { input });
const saved = (name, content) => {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
};
const general = (statements) => statements.map((sql) => `2026-01-02T03:04:05.000001Z\t7 Query\t${sql}\n`).join('');
const pay = (id, name = 'x') => `UPDATE accounts SET name = '${name}' WHERE id = ${id}`;
const transfers = (a, b, name) =>
  general(['BEGIN', pay(a, name), pay(b, name), 'COMMIT', 'BEGIN', pay(b, name), pay(a, name), 'COMMIT']);

test('a finding stands on the source line, with its transactions and a fix, and fails the build', () => {
  const { stdout, status } = scan([RAILS]);
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /^app\/models\/account\.rb:9: warning.*#1\n.*\(A and B\).*A: lock accounts.*> +13 \|.*Fix: /ms,
  );
});

test('--json has the kinds and the cycles, and --witness deadlocks', () => {
  const { transactions, findings } = JSON.parse(scan(['--json', saved('a.log.gz', gzipSync(transfers(1, 2)))]).stdout);
  expect(transactions).toEqual([{ name: 'update accounts', count: 2, line: 2 }]);
  expect(findings).toMatchObject([
    { severity: 'warning', indexes: ['accounts.PRIMARY'], runs: [expect.any(Number), expect.any(Number)] },
  ]);
  expect(analyze(scan(['--witness', '1', '-'], transfers(1, 2)).stdout).findings).toContainEqual(
    expect.objectContaining({ code: 'deadlock' }),
  );
});

test('a baseline outlives values and line numbers, and lets no new cycle pass', () => {
  const baseline = saved('baseline', scan(['--format', 'baseline', '-'], transfers(1, 2)).stdout);
  expect(scan(['--baseline', baseline, '-'], general(['SELECT 1']) + transfers(3, 1, 'y'))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/1 cycle\s+in\s+the\s+baseline/),
  });
  expect(scan(['--baseline', baseline, RAILS]).status).toBe(1);
  expect(scan(['--baseline', RAILS, RAILS])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Line 1 is no entry'),
  });
});

test('the formats for CI point to the source, and the page keeps the log as text', () => {
  expect(scan(['--format', 'github', RAILS]).stdout).toMatch(/^::warning file=app\/models\/account\.rb,line=9,/m);
  const { results } = JSON.parse(scan(['--format', 'sarif', RAILS]).stdout).runs[0];
  expect(results.find(({ level }) => level === 'warning')).toMatchObject({
    partialFingerprints: { 'locklens/v1': expect.any(String) },
    locations: [{ physicalLocation: { artifactLocation: { uri: 'app/models/account.rb' }, region: { startLine: 9 } } }],
  });
  const page = scan(['--format', 'html', '-'], transfers(1, 2, '<img src=x>')).stdout;
  expect([page.includes('&lt;img src=x&gt;'), page.includes('<img')]).toEqual([true, false]);
});

test('the pairs of many kinds are shared among threads, and none is lost', () => {
  const tables = Array.from({ length: 30 }, (_, at) => `t${at}`);
  const schema = tables.map((table) => SCHEMA.replaceAll('accounts', table)).join('');
  const log = tables.map((table) => transfers(1, 2).replaceAll('accounts', table)).join('');
  const { findings } = JSON.parse(
    locklens(['scan', '--json', '--schema', saved('many.sql', schema), saved('many.log', log)]).stdout,
  );
  expect(findings.flatMap(({ indexes }) => indexes).sort()).toEqual(tables.map((table) => `${table}.PRIMARY`).sort());
});

test('a log that hides its transactions is no all-clear', () => {
  const { stdout, status } = scan(['--json', '-'], `[2026-01-02 03:04:05] testing.DEBUG: ${pay(1)}\n`);
  expect([status, JSON.parse(stdout).exhaustive]).toEqual([1, false]);
});

test("without --schema it takes the log's own tables, and says when there are none", () => {
  expect(locklens(['scan', saved('own.log', general(SCHEMA.trim().split('\n')) + transfers(1, 2))]).status).toBe(1);
  // In a folder of its own, as other tests leave schemas in theirs.
  mkdirSync(join(folder, 'bare'));
  expect(locklens(['scan', saved('bare/bare.log', transfers(1, 2))])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--schema'),
  });
  expect(scan([`${FIXTURES}/schema.sql`])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no query log'),
  });
});

test.each([transfers(1, 2), readFileSync(`${ROOT}/${FIXTURES}/typeorm.log`, 'utf8')])(
  'check reads a log too, points to scan, and gives no all-clear: %#',
  (log) => {
    const { steps, findings, exhaustive } = analyze(SCHEMA + log);
    expect([steps.length > 7, steps.every(({ outcome }) => outcome.status === 'ok'), exhaustive]).toEqual([
      true,
      true,
      false,
    ]);
    expect(findings).toContainEqual(expect.objectContaining({ message: expect.stringContaining('locklens scan') }));
  },
);

test('a log that cannot be read gets an annotation, and a reason in SARIF', () => {
  expect(scan(['--format', 'github', 'gone.log']).stdout).toMatch(/^::error file=gone\.log,.*there is no such file/);
  const [{ toolExecutionNotifications }] = JSON.parse(scan(['--format', 'sarif', 'gone.log']).stdout).runs[0]
    .invocations;
  expect(toolExecutionNotifications).toMatchObject([
    { level: 'error', message: { text: expect.stringContaining('no such file') } },
  ]);
});
