// node scripts/mysql-server.mjs [MYSQLD-OPTION]...
// Starts an empty MySQL 8.4 on loopback, prints its URL, and removes it on Ctrl-C. LOCKLENS_MYSQL names another
// release, or is `mariadb` for the one on PATH.
// The server is under the GPL, so it is installed outside the checkout and is no dependency of the project.
import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { homedir, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const CACHE = process.env.LOCKLENS_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'locklens');
/** What conda-forge is asked for, when only a series is named. */
const RELEASES = { 8.4: '8.4.2', '8.0': '8.0.33' };

/** The data is thrown away, so nothing need reach the disk. Statistics stay as ANALYZE leaves them. */
const OPTIONS = [
  '--character-set-server=utf8mb4',
  '--innodb-doublewrite=0',
  '--innodb-flush-log-at-trx-commit=0',
  '--innodb-purge-rseg-truncate-frequency=1',
  '--innodb-stats-auto-recalc=0',
  '--innodb-use-native-aio=0',
  '--loose-mysqlx=OFF',
  '--sync-binlog=0',
];

/** The mysqld on PATH if it is of this version, and otherwise conda-forge's. */
function findMysqld(version) {
  if (version === 'mariadb') return findMariaDb();
  const onPath = / Ver (\S+)/.exec(spawnSync('mysqld', ['--version'], { encoding: 'utf8' }).stdout ?? '')?.[1];
  if (onPath?.startsWith(version) && !/\d/.test(onPath.charAt(version.length))) return 'mysqld';
  const release = RELEASES[version] ?? version;
  const folder = join(CACHE, `mysql-${release}`);
  // An environment cannot be moved, so a mark tells a whole one from one that was cut short.
  const mark = join(folder, '.installed');
  if (!existsSync(mark)) {
    if (spawnSync('micromamba', ['--version']).error) {
      throw new Error(
        `This needs MySQL ${version}${onPath ? `, and the mysqld on PATH is ${onPath}` : ''}. Install micromamba, which then fetches it from conda-forge, or put its mysqld on PATH.`,
      );
    }
    console.error(`Installing MySQL ${release} in ${folder}`);
    rmSync(folder, { recursive: true, force: true });
    const args = [
      'create',
      '--yes',
      '--quiet',
      '--prefix',
      folder,
      '--channel',
      'conda-forge',
      `mysql-server=${release}`,
    ];
    if (spawnSync('micromamba', args, { stdio: ['ignore', 2, 2] }).status !== 0)
      throw new Error(`micromamba could not install MySQL ${release}. Put its mysqld on PATH.`);
    writeFileSync(mark, '');
  }
  return join(folder, 'bin/mysqld');
}

/** Debian keeps it in a folder that is not on every user's PATH. */
function findMariaDb() {
  const found = ['mariadbd', '/usr/sbin/mariadbd'].find((name) => !spawnSync(name, ['--version']).error);
  if (!found) throw new Error('This needs MariaDB. On Debian, install mariadb-server-core and mariadb-client-core.');
  return found;
}

/** A loopback port on which nothing listens. */
export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

function ready(child) {
  return new Promise((resolve, reject) => {
    let log = '';
    child.stderr.on('data', (chunk) => {
      log = (log + chunk).slice(-4000);
      if (log.includes('ready for connections')) resolve();
    });
    child.on('error', reject);
    child.on('close', () => reject(new Error(`MySQL ended before it listened:\n${log}`)));
  });
}

/**
 * @param {string[]} options More options for mysqld.
 * @returns {Promise<{url: string, pid: number, stop: () => Promise<void>}>} The URL is root's, who has no password.
 */
export async function startMysql(options = [], version = process.env.LOCKLENS_MYSQL ?? '8.4') {
  const mysqld = findMysqld(version);
  const home = mkdtempSync(join(tmpdir(), 'locklens-mysql-'));
  const args = ['--no-defaults', ...OPTIONS, `--secure-file-priv=${version === 'mariadb' ? home : 'NULL'}`];
  args.push(`--user=${userInfo().username}`, `--datadir=${join(home, 'data')}`, `--socket=${join(home, 'socket')}`);
  let child;
  const discard = () => {
    process.off('exit', discard);
    child?.kill('SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  };
  process.on('exit', discard);
  try {
    const [program, ...flags] =
      version === 'mariadb'
        ? ['mariadb-install-db', '--auth-root-authentication-method=normal', '--skip-test-db', '--force']
        : [mysqld, '--initialize-insecure'];
    await promisify(execFile)(program, [...args, ...flags]);
    const port = await freePort();
    args.push(...options, '--bind-address=127.0.0.1', `--port=${port}`);
    child = spawn(mysqld, args, { stdio: ['ignore', 'ignore', 'pipe'] });
    await ready(child);
    const closed = once(child, 'close');
    const stop = async () => {
      discard();
      await closed;
    };
    return { url: `mysql://root@127.0.0.1:${port}`, pid: child.pid, stop };
  } catch (error) {
    discard();
    throw error;
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());
  console.log((await startMysql(process.argv.slice(2))).url);
}
