import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../scripts/mysql-server.mjs';
import { readSet } from '../../scripts/recordings/store.mjs';
import { folderWith, ROOT } from '../cli/helper.js';
import { fieldsOf, lacking, stored } from '../compatibility/helper.js';
import released from '../compatibility/released/interface.json';
import { DUMP, inSession, REFUSED, TABLE } from '../live/helper.js';
import { startEditor } from '../lsp/helper.js';
import { GRANTS, locklens, PASSWORD, startLocklens, useMysql } from './verify-helper.js';

const mysql = useMysql();

const HOLD = `${inSession('BEGIN')}SELECT * FROM t WHERE id = 15 FOR UPDATE;\n`;
const GAP = `${HOLD}-- @session B\nINSERT INTO t VALUES (16, 0);\n`;
/** B waits, and A runs until it is stopped. */
const ENDLESS = `${GAP}-- @session A\nSELECT SLEEP(250);\n`;

const verify = (input, { url = mysql.url, args = [], ...options } = {}) =>
  locklens(['verify', '--url', url, ...args, '-'], { input, ...options });

/** The outcomes on the server of a transcript that must agree. */
async function agreed(input, options = {}) {
  const { results, stderr, status } = await verify(input, { ...options, args: ['--json'] });
  expect({ stderr, status, ...results[0] }).toMatchObject({ stderr: '', status: 0, verdict: 'agrees' });
  return results[0].steps.flatMap((step) => [step, ...step.resumed].map(({ outcome }) => outcome));
}

describe('agreement', () => {
  test('no example differs', async () => {
    const files = readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.sql'));
    const { status, results } = await locklens(['verify', '--json', '--url', mysql.url, ...files], {
      cwd: join(ROOT, 'examples'),
    });
    expect(results.map(({ file }) => file)).toEqual(files);
    expect(results.filter(({ verdict }) => verdict !== 'agrees' && verdict !== 'race')).toEqual([]);
    expect(status).toBe(0);
  });

  test('what is typed into a waiting session runs when the wait ends', async () => {
    const outcomes = await agreed(`${GAP}SELECT * FROM t;\n-- @session A\nCOMMIT;`);
    expect(outcomes.slice(2)).toEqual(['waits', 'OK', '1 row affected', '4 rows']);
  });

  test('the wait of a transaction that has only read is seen', async () => {
    const text = `${inSession('BEGIN')}DELETE FROM t;\n-- @session B\nSELECT * FROM t LOCK IN SHARE MODE;\n-- @session A\nROLLBACK;`;
    expect((await agreed(text)).slice(2)).toEqual(['waits', 'OK', '3 rows']);
  });

  test('waits time out in the order written, whatever limit the transcript sets', async () => {
    const second = '-- @session C\nSET innodb_lock_wait_timeout = 900;\nINSERT INTO t VALUES (17, 0);\n-- @timeout\n';
    const outcomes = await agreed(`${GAP}${second}-- @session B\n-- @timeout\n`);
    expect(outcomes.filter((outcome) => outcome.startsWith('ERROR 1205'))).toHaveLength(2);
  });

  test.each([
    ['prompt', 'waits'],
    ['lagging', '1 row affected'],
  ])('with %s purge, an insert beyond a deleted record %s', async (purge, outcome) => {
    const steps = 'DELETE FROM t WHERE id = 20;\nBEGIN;\nSELECT * FROM t WHERE id = 15 FOR UPDATE';
    const text = `-- @purge ${purge}\n${inSession(steps)}-- @session B\nINSERT INTO t VALUES (25, 0);`;
    expect((await agreed(text)).at(-1)).toBe(outcome);
  });

  test.each([
    ['PRIMARY', 'waits'],
    ['n', '1 row affected'],
  ])('with @index %s, an update of another row %s', async (index, outcome) => {
    const steps = `BEGIN;\n-- @index ${index}\nSELECT * FROM t WHERE n = 1 FOR UPDATE`;
    expect((await agreed(`${inSession(steps)}-- @session B\nDELETE FROM t WHERE id = 30;`)).at(-1)).toBe(outcome);
  });

  test('an included dump, a placeholder, a prepared statement and the clock', async () => {
    const text = `-- @include dump.sql\n-- @param id = 2\n-- @session A
      INSERT INTO car (engine) VALUES ('steam');
      SELECT * FROM car WHERE id >= :id;
      PREPARE s FROM 'DELETE FROM car WHERE engine = ?'; SET @engine = '電動 🚗'; EXECUTE s USING @engine;`;
    const outcomes = await agreed(text, { cwd: folderWith({ 'dump.sql': DUMP }) });
    expect(outcomes).toEqual(['1 row affected', '3 rows', 'OK', 'OK', '1 row affected']);
  });

  test("the transcript's own database is not the server's of that name", async () => {
    await mysql.rows('CREATE DATABASE shop');
    onTestFinished(() => mysql.rows('DROP DATABASE shop'));
    const reading = 'SELECT TABLE_NAME, TABLE_ROWS FROM information_schema.TABLES';
    const text = `DROP DATABASE IF EXISTS shop; CREATE DATABASE shop; USE shop;\n${inSession(`USE shop; DELETE FROM shop.t; ${reading}`)}`;
    const { results, status } = await verify(text, { args: ['--json'] });
    expect([status, ...results[0].steps.map(({ sql, outcome }) => `${sql}: ${outcome}`)]).toEqual([
      0,
      'USE shop: OK',
      'DELETE FROM shop.t: 3 rows affected',
      `${reading}: rows not compared`,
    ]);
    expect(await mysql.rows('SHOW TABLES FROM shop')).toEqual([]);
  });

  test('a trigger, a procedure that returns rows, and a function', async () => {
    await mysql.setGlobal('log_bin_trust_function_creators', 1);
    const text = `${TABLE}CREATE TABLE total (n int PRIMARY KEY); INSERT INTO total VALUES (0);
      CREATE DEFINER = nobody@nowhere TRIGGER counting AFTER DELETE ON t FOR EACH ROW UPDATE total SET n = n + 1;
      CREATE FUNCTION twice(a int) RETURNS int DETERMINISTIC RETURN a * 2;
      CREATE PROCEDURE totals() SELECT twice(n) FROM total FOR UPDATE;
      -- @session A\nBEGIN; DELETE FROM t WHERE id = 10;\n-- @session B\nCALL totals();\n-- @session A\nCOMMIT;`;
    const options = { url: await mysql.user('author'), env: { LOCKLENS_PASSWORD: PASSWORD } };
    expect(await agreed(text, options)).toEqual(['OK', '1 row affected', 'waits', 'OK', '1 row']);
  });

  test('the ends of pages are no difference', async () => {
    const rows = Array.from({ length: 600 }, (_, at) => `(${at * 2}, '')`);
    const text = `CREATE TABLE t (id int PRIMARY KEY, pad char(255)) CHARSET latin1;\nINSERT INTO t VALUES ${rows};
      -- @session A\nBEGIN; SELECT id FROM t WHERE id < 500 FOR UPDATE;`;
    expect(await agreed(text)).toEqual(['OK', '250 rows']);
  });

  test("the server's isolation level is simulated, and the transcript's is given to the server", async () => {
    await mysql.setGlobal('transaction_isolation', 'READ-COMMITTED');
    expect((await agreed(GAP)).at(-1)).toBe('1 row affected');
    expect((await agreed(`-- @set transaction_isolation = 'REPEATABLE-READ'\n${GAP}`)).at(-1)).toBe('waits');
  });

  test('a server that reads quotes otherwise is made to read them as the guard did', async () => {
    await mysql.setGlobal('sql_mode', 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES');
    expect(await agreed(inSession(String.raw`SELECT "n", 'a\', 1 -- '`))).toEqual(['1 row']);
  });
});

test('a difference is shown with both sides, and gives status 1', async () => {
  await mysql.setGlobal('sql_safe_updates', 1);
  const { status, stdout } = await verify(inSession('DELETE FROM t'));
  expect(stdout).toMatch(/DIFFERS +4 +A +DELETE FROM t.*\n +server: +ERROR 1175.*\n +LockLens: 3 rows affected/);
  expect(status).toBe(1);
});

test('--json has every field that was released', async () => {
  const { results } = await verify(stored('differs-on-5.7.sql'), { args: ['--json', '--server', '5.7'] });
  expect(lacking(released.fields.verifyOnServer, fieldsOf(results))).toEqual([]);
});

test("a stored function cannot lend its name to one of the server's", async () => {
  const text = `CREATE FUNCTION load_file(a text) RETURNS int DETERMINISTIC RETURN 1;\n-- @session A\nSELECT load_file('a');`;
  expect(await verify(text)).toMatchObject({ status: 2, stderr: expect.stringContaining('Line 1: The server has a') });
});

describe('TLS', () => {
  const env = { LOCKLENS_PASSWORD: PASSWORD };

  test('is used unasked', async () => {
    const url = await mysql.user('private');
    await mysql.rows('ALTER USER private REQUIRE SSL');
    expect((await agreed(GAP, { url, env })).at(-1)).toBe('waits');
  });

  test('without it, a first login says what it needs', async () => {
    const url = `${await mysql.user('plain')}?ssl-mode=DISABLED`;
    expect((await verify(GAP, { url, env })).stderr).toContain('use TLS, or add ?get-server-public-key');
    expect((await agreed(GAP, { url: `${url}&get-server-public-key`, env })).at(-1)).toBe('waits');
  });

  test('a certificate is checked against the address; a server with none is reached without', async () => {
    const folder = folderWith({});
    const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
    const use = async (files, ending = '') => {
      await mysql.root.query('SET GLOBAL ssl_key = ?, GLOBAL ssl_cert = ?, GLOBAL ssl_ca = ?', files);
      await mysql.rows(`ALTER INSTANCE RELOAD TLS ${ending}`);
    };
    const [before] = await mysql.rows('SELECT @@ssl_key, @@ssl_cert, @@ssl_ca');
    onTestFinished(() => use(before));
    const failureWith = async (name) => {
      const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=${name}`;
      execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], { stdio: 'ignore' });
      await use([key, certificate, certificate]);
      return (await verify(GAP, { url: `${mysql.url}?ssl-ca=${certificate}` })).stderr;
    };
    expect(await failureWith('IP:127.0.0.1')).toBe('');
    expect(await failureWith('DNS:localhost')).toMatch(/with TLS.*127\.0\.0\.1 is not in the cert/);
    await use(['none', 'none', 'none'], 'NO ROLLBACK ON ERROR');
    expect((await verify(GAP, { url: `${mysql.url}?ssl-mode=REQUIRED` })).stderr).toContain('does not offer TLS');
    expect((await agreed(GAP)).at(-1)).toBe('waits');
  });
});

test('each refusal names its line, and comes before any connection', async () => {
  const files = Object.fromEntries(REFUSED.map(([sql], at) => [`${at}.sql`, inSession(sql)]));
  const connections = async () => (await mysql.rows("SHOW GLOBAL STATUS LIKE 'Connections'"))[0][1];
  const before = await connections();
  const { status, results } = await locklens(['verify', '--json', '--url', mysql.url, ...Object.keys(files)], {
    cwd: folderWith(files),
  });
  expect(results.map(({ error }) => error)).toEqual(
    REFUSED.map(() => expect.stringMatching(/^Nothing was run.*\n +Line 4: /)),
  );
  expect([status, await connections()]).toEqual([2, before]);
});

test("what only this server's version would read as code is refused too", async () => {
  const { status, stderr } = await verify(inSession('SELECT * FROM t /*!80000 , other.t o */'));
  expect([status, stderr]).toEqual([2, expect.stringContaining('Line 4: It names the database other')]);
});

describe('a failure names its cause', () => {
  const failure = (words) => ({ status: 2, stderr: expect.stringMatching(words) });
  const env = { LOCKLENS_PASSWORD: PASSWORD };

  test('there is no default server', async () => {
    expect(await locklens(['verify', '-'], { input: GAP })).toMatchObject(failure(/Name the server/));
  });

  test('a URL in the wrong place is not repeated', async () => {
    const url = mysql.url.replace('@', `:${PASSWORD}@`);
    for (const args of [
      ['verify', url, '-'],
      ['verify', '--url', mysql.url, url],
      [`--url=${url}`, 'verify'],
    ])
      expect(await locklens(args)).toMatchObject(failure(/--url/));
  });

  test('an unreachable server', async () => {
    const url = `mysql://me:${PASSWORD}@127.0.0.1:${await freePort()}`;
    expect(await verify(GAP, { url })).toMatchObject(
      failure(/Cannot connect to 127.0.0.1:\d+: the connection was refused/),
    );
  });

  test('a wrong or missing password; the right one works from the URL or the environment', async () => {
    const url = await mysql.user('careful');
    const withPassword = (password) => url.replace('@', `:${password}@`);
    expect(await verify(GAP, { url })).toMatchObject(failure(/no password was given.*LOCKLENS_PASSWORD/));
    expect(await verify(GAP, { url: withPassword('hunter2'), args: ['--json'] })).toMatchObject(
      failure(/password is wrong/),
    );
    expect(await agreed(GAP, { url: withPassword(PASSWORD) })).toEqual(await agreed(GAP, { url, env }));
  });

  test.each([
    ['blind', [GRANTS[0]], /lacks a privilege to see which sessions wait.*PROCESS/],
    ['homeless', [GRANTS[1]], /lacks a privilege to create a scratch database/],
    ['reader', ['CREATE, DROP, INSERT, SELECT ON `locklens\\_%`.*', GRANTS[1]], /privilege to run line 4.*DELETE/],
  ])('a missing privilege: %s', async (name, grants, words) => {
    const url = await mysql.user(name, grants);
    expect(await verify(inSession('DELETE FROM t'), { url, env })).toMatchObject(failure(words));
  });

  test('a set-up that fails', async () => {
    const text = `${TABLE}INSERT INTO t VALUES (10, 0);\n-- @session A\nDO 1;`;
    expect(await verify(text)).toMatchObject(failure(/set-up at line 3. ERROR 1062/));
  });

  test('a scratch database that the user may not drop is named', async () => {
    const url = await mysql.user('keeper', ['CREATE, INSERT, SELECT ON `locklens\\_%`.*', GRANTS[1]]);
    const { stderr } = await verify(inSession('DO 1'), { url, env });
    const [left] = await mysql.scratchDatabases();
    expect(stderr).toContain(`Remove it with DROP DATABASE ${left}.`);
    await mysql.rows(`DROP DATABASE ${left}`);
  });
});

describe('the scratch database is dropped', () => {
  async function started(input) {
    const run = startLocklens(['verify', '--url', mysql.url, '-'], { input });
    const id = await mysql.running('SLEEP(250)');
    expect(await mysql.scratchDatabases()).toHaveLength(1);
    return { ...run, id };
  }

  test.each([
    ['SIGINT', 'a step', ENDLESS, 130],
    ['SIGTERM', 'the set-up', `DO SLEEP(250);\n${GAP}`, 143],
  ])('after %s in %s', async (signal, _, input, status) => {
    const { child, ended } = await started(input);
    child.kill(signal);
    expect(await ended).toMatchObject({ status, stderr: expect.stringContaining('was dropped') });
  });

  test.each([
    ['its input closes', (child) => child.stdin.end()],
    ['it gets SIGTERM', (child) => child.kill()],
  ])('by the language server when %s', async (_, end) => {
    const editor = await startEditor();
    const { uri } = await editor.open(ENDLESS);
    editor.connection.sendRequest('locklens/verify', { uri, url: mysql.url, password: '' }).catch(() => {});
    await mysql.running('SLEEP(250)');
    end(editor.child);
    await once(editor.child, 'exit');
    expect(await mysql.scratchDatabases()).toEqual([]);
  });

  test('or named, when the server is frozen; a later run names it too, and not one that is in use', async () => {
    const { child, ended } = await started(ENDLESS);
    const [name] = await mysql.scratchDatabases();
    expect((await verify(GAP)).stdout).not.toContain(name);
    process.kill(mysql.pid, 'SIGSTOP');
    child.kill('SIGINT');
    const result = await ended.finally(() => process.kill(mysql.pid, 'SIGCONT'));
    expect(result).toMatchObject({ status: 130, stderr: expect.stringContaining(`DROP DATABASE ${name}.`) });
    await expect.poll(async () => (await verify(GAP)).stdout).toContain(`An earlier run left ${name}`);
    const sleeper = (await mysql.rows('SHOW PROCESSLIST')).find((row) => row[7]?.includes('SLEEP(250)'));
    if (sleeper) await mysql.rows(`KILL ${sleeper[0]}`);
    await mysql.rows(`DROP DATABASE ${name}`);
  });

  test('after a session has lost its connection', async () => {
    const { id, ended } = await started(ENDLESS);
    await mysql.rows(`KILL ${id}`);
    expect(await ended).toMatchObject({ status: 2, stderr: expect.stringContaining('was lost') });
  });
});

test.each(readSet('core').filter(({ name }) => /^(check-then-insert|delete-then-two-inserts-rc)$/.test(name)))(
  'the recorder makes the recording that the tests hold of $name',
  ({ sql, recordings }) => {
    const folder = folderWith({ 'a.sql': sql });
    execFileSync(process.execPath, ['scripts/recordings/record.mjs', mysql.url, join(folder, 'a.sql')], { cwd: ROOT });
    const facts = ({ certain, steps }) =>
      steps.slice(0, certain).map((step) => ({ ...step, deadlockLog: !!step.deadlockLog }));
    expect(facts(JSON.parse(readFileSync(join(folder, 'a.8.4.json'), 'utf8')))).toEqual(facts(recordings['8.4']));
  },
);

describe('docs/verify.md', () => {
  const page = readFileSync(join(ROOT, 'docs/verify.md'), 'utf8');
  const blocks = (language) =>
    [...page.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms'))].map(([, code]) => code);
  const [grants, transcript] = blocks('sql');

  test('its user, its commands and their output', async () => {
    for (const sql of grants.split(/;.*\n/).filter(Boolean)) await mysql.rows(sql);
    const place = new URL(mysql.url).host;
    const cwd = folderWith({ 'range.sql': transcript });
    expect(blocks('console')).toHaveLength(2);
    for (const block of blocks('console')) {
      const [, command, shown] = /^\$ locklens (.*?)\n(.*)/s.exec(block.replaceAll('127.0.0.1:3306', place));
      const { stdout } = await locklens(command.split(' '), { cwd, env: { LOCKLENS_PASSWORD: 'choose one' } });
      const [[version]] = await mysql.rows('SELECT VERSION()');
      const [head, tail] = shown.replaceAll('8.4.2', version).split('...\n');
      expect(tail ? stdout.slice(0, head.length) + stdout.slice(-tail.length) : stdout).toBe(head + (tail ?? ''));
    }
  });
});
