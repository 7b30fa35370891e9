import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { afterAll, afterEach, beforeAll, expect, onTestFinished } from 'vitest';
import { startMysql } from '../../scripts/mysql-server.mjs';
import { ROOT } from '../cli/helper.js';

export const PASSWORD = 'hunter2/#secret';
export const GRANTS = ['ALL ON `locklens\\_%`.*', 'PROCESS ON *.*', 'SELECT ON performance_schema.*'];

/** Starts MySQL for the tests of one file, and checks after each that it left no scratch database. */
export function useMysql() {
  const mysql = {
    rows: async (sql) => (await mysql.root.query({ sql, rowsAsArray: true }))[0],
    scratchDatabases: async () => (await mysql.rows("SHOW DATABASES LIKE 'locklens%'")).flat(),
    /** The connection that is running a statement, once one is. */
    async running(text) {
      const find = async () => (await mysql.rows('SHOW FULL PROCESSLIST')).find((row) => row[7]?.includes(text))?.[0];
      await expect.poll(find, { interval: 20 }).toBeDefined();
      return find();
    },
    /** Returns the user's URL, without the password. */
    async user(name, grants = GRANTS, password = PASSWORD) {
      await mysql.rows(`CREATE USER ${name} IDENTIFIED BY '${password}'`);
      for (const grant of grants) await mysql.rows(`GRANT ${grant} TO ${name}`);
      return mysql.url.replace('root', name);
    },
    async setGlobal(name, value) {
      const [[before]] = await mysql.rows(`SELECT @@global.${name}`);
      onTestFinished(() => mysql.root.query(`SET GLOBAL ${name} = ?`, [before]));
      await mysql.root.query(`SET GLOBAL ${name} = ?`, [value]);
    },
  };
  beforeAll(async () => {
    Object.assign(mysql, await startMysql());
    mysql.root = await createConnection(mysql.url);
  });
  afterEach(async () => expect(await mysql.scratchDatabases()).toEqual([]));
  afterAll(async () => {
    await mysql.root?.end();
    await mysql.stop?.();
  });
  return mysql;
}

/** Starts the built command line. Whatever a test does with it, no output may hold the password. */
export function startLocklens(args, { input = '', env = {}, cwd = ROOT } = {}) {
  const { FORCE_COLOR, LOCKLENS_PASSWORD, ...inherited } = process.env;
  const child = spawn(process.execPath, [join(ROOT, 'dist/locklens.js'), ...args], {
    cwd,
    env: { ...inherited, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([status]) => {
    expect(output.stdout + output.stderr).not.toMatch(/hunter2|secret/);
    const lines = args.includes('--json') ? output.stdout.split('\n').filter(Boolean) : [];
    return { ...output, status, results: lines.map((line) => JSON.parse(line)) };
  });
  return { child, ended };
}

export const locklens = (args, options) => startLocklens(args, options).ended;
