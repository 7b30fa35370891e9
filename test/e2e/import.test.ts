import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { folderWith, ROOT } from '../cli/helper.js';
import { locklens, PASSWORD, useMysql } from './verify-helper.js';

const mysql = useMysql();
const env = { LOCKLENS_PASSWORD: PASSWORD };
let url: string;

beforeAll(async () => {
  const loader = await createConnection({ uri: mysql.url, multipleStatements: true });
  await loader.query(readFileSync(join(ROOT, 'test/fixtures/live/shop.sql'), 'utf8'));
  await loader.end();
  const grants = /^GRANT (.*) TO/m.exec(readFileSync(join(ROOT, 'docs/import.md'), 'utf8'))[1];
  url = `${await mysql.user('reader', [grants, 'SHOW_ROUTINE ON *.*'])}/shop`;
});

const imported = (args = [], options = {}) => locklens(['import', '--url', url, ...args], { env, ...options });
const defined = (text) =>
  [...text.matchAll(/^CREATE .*?(?:TABLE|VIEW|TRIGGER|FUNCTION|PROCEDURE) `(\w+)/gm)].map(([, name]) => name);

/** The rows of each query, on the imported set-up. */
async function answers(setUp, queries) {
  const input = `-- @include shop.sql\n-- @session A\n${queries.join(';\n')};`;
  const { results } = await locklens(['run', '--json', '-'], { input, cwd: folderWith({ 'shop.sql': setUp }) });
  expect(results[0].problems).toEqual([]);
  return results[0].steps.map(({ outcome }) => outcome.rows ?? outcome);
}

describe('a whole database', () => {
  let [stdout, stderr] = ['', ''];
  let rowsRead = 0;
  beforeAll(async () => {
    const read = async () => Number((await mysql.rows("SHOW GLOBAL STATUS LIKE 'Innodb_rows_read'"))[0][1]);
    // Every row is locked meanwhile, so a read that took a row lock would never end.
    await mysql.rows('BEGIN');
    for (const table of ['buyer', 'sale', 'line'])
      await mysql.rows(`SELECT COUNT(*) FROM shop.${table} FORCE INDEX (PRIMARY) FOR UPDATE`);
    const before = await read();
    ({ stdout, stderr } = await imported());
    rowsRead = (await read()) - before;
    await mysql.rows('ROLLBACK');
  });

  test('is not scanned', () => {
    expect(rowsRead).toBeGreaterThan(6000);
    expect(rowsRead).toBeLessThan(30_000);
  });

  test('has its definitions, each after what it needs, and its sizes', () => {
    expect(defined(stdout).join()).toMatch(/^buyer,sale,.*z_open,twice,a_open,close_sale,sold$/);
    expect(Number(/^-- @rows sale = (\d+)$/m.exec(stdout)[1]) / 30_000).toBeCloseTo(1, 0);
    expect(stdout).toMatch(/^-- @server 8\..*^-- @cardinality sale.state = [23]$/ms);
  });

  test('has only the values that locks need, and says that they are real', () => {
    expect(stdout).not.toContain('private');
    for (const text of [stdout, stderr]) expect(text).toContain('REAL VALUES');
  });

  test("keeps each index's distribution, its rare values, and each row's parent", async () => {
    const [open, tenant, half, odd, orphans] = await answers(stdout, [
      "SELECT AVG(state = 'open') FROM sale",
      'SELECT AVG(tenant = 1) FROM line',
      "SELECT AVG(id < '8') FROM buyer",
      "SELECT id FROM sale WHERE state = 'odd'",
      'SELECT COUNT(*) FROM sale s LEFT JOIN buyer b ON b.id = s.buyer WHERE b.id IS NULL',
    ]);
    expect([open, tenant, half].flat(2).map(Number)).toEqual([0.1, 0.7, 0.5].map((share) => expect.closeTo(share, 1)));
    expect([odd, orphans]).toEqual([[['2331']], [['0']]]);
  });

  test('reads back as the server has it, whatever its names and values hold', async () => {
    const query = 'SELECT HEX(b), t, HEX(f), d FROM shop.`odd ``one` ORDER BY b';
    expect(await answers(stdout, [query.replace('shop.', '')])).toEqual([await mysql.rows(query)]);
    expect(stdout).not.toContain('\x1b');
  });
});

test('a named table brings its parents, its triggers and their tables, and names the children left out', async () => {
  const { stdout } = await imported(['--no-rows', 'sale']);
  expect(defined(stdout)).toEqual(['buyer', 'sale', 'audit', 'sold']);
  expect(stdout).not.toMatch(/^INSERT|REAL VALUES/m);
  expect(stdout).toContain('-- @rows sale');
  expect((await imported(['--no-rows', 'buyer'])).stderr).toContain('Left out: sale.');
});

test("the server's settings come along; --all-columns, --rows, and -o, which overwrites nothing", async () => {
  await mysql.setGlobal('transaction_isolation', 'READ-COMMITTED');
  const cwd = folderWith({});
  const args = ['--all-columns', '--rows', '10', '-o', 'shop.sql', 'buyer'];
  expect(await imported(args, { cwd })).toMatchObject({ status: 0, stdout: '' });
  const text = readFileSync(join(cwd, 'shop.sql'), 'utf8');
  const [level, [[rows]]] = await answers(text, [
    'SELECT @@transaction_isolation',
    "SELECT COUNT(*) FROM buyer WHERE diary = 'private'",
  ]);
  expect([level, rows >= 10 && rows < 20]).toEqual([[['READ-COMMITTED']], true]);
  expect(await imported(args, { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining('exists already') });
});

test('at the time limit, what was read is kept', async () => {
  const blocker = await createConnection(mysql.url);
  onTestFinished(() => blocker.end());
  await blocker.query('LOCK TABLES shop.line WRITE');
  const { status, stdout, stderr } = await imported(['--time-limit', '4', 'audit', 'line']);
  expect([status, defined(stdout)]).toEqual([0, ['audit', 'line']]);
  expect(stderr).toContain('Rows of line are missing.');
});

test('what the user may not see is named, and so is each other cause of failure', async () => {
  const poor = `${await mysql.user('poor', ['SELECT ON shop.*'])}/shop`;
  const { stderr } = await locklens(['import', '--url', poor, '--no-rows'], { env });
  expect(stderr).toMatch(/Left out: a_open and z_open.*lacks the TRIGGER privilege/s);
  const failure = (words) => ({ status: 2, stdout: '', stderr: expect.stringMatching(words) });
  expect(await imported(['sael'])).toMatchObject(failure(/no table sael/));
  expect(await imported([], { env: {} })).toMatchObject(failure(/LOCKLENS_PASSWORD/));
  expect(await locklens(['import', '--url', mysql.url])).toMatchObject(failure(/Name the database/));
  expect(await locklens(['import', '--url', poor.replace('shop', 'mysql')], { env })).toMatchObject(
    failure(/needs SELECT/),
  );
});
