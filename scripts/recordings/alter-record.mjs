// node scripts/recordings/alter-record.mjs URL [PATTERN]
// Asks a real server about each case of alter-cases.mjs, and writes its answers to test/recordings/alter-table/.
// With a pattern, it asks only about the cases whose names match. A password goes in LOCKLENS_PASSWORD.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import { CASES, CLAUSES } from './alter-cases.mjs';
import { readSet, serverName, writeSet } from './store.mjs';

const [uri, pattern = ''] = process.argv.slice(2);
if (!uri) throw new Error('usage: node scripts/recordings/alter-record.mjs URL [PATTERN]');

const INTERRUPTED = 1317;
const database = `locklens_${randomBytes(4).toString('hex')}`;
const connect = () => mysql.createConnection({ uri, password: process.env.LOCKLENS_PASSWORD, rowsAsArray: true });
const [monitor, holder, changer] = await Promise.all([connect(), connect(), connect()]);
const rows = async (sql) => (await monitor.query(sql))[0];
const [[version]] = await rows('SELECT VERSION()');
const dictionary = /^[89]\./.test(version) ? 'information_schema.INNODB_' : 'information_schema.INNODB_SYS_';

/** The set-up that the tables are known to match. */
let loaded;

async function load(setup) {
  if (loaded === setup) return;
  loaded = undefined;
  await rows('DROP TABLE IF EXISTS c, t, n, p');
  for (const sql of setup) await rows(sql);
  loaded = setup;
}

/** The server refuses a clause before it waits for the table, so a statement that waits was accepted, and need not run. */
async function attempt(sql, holding) {
  await holder.query('BEGIN');
  await holder.query(holding);
  let answer;
  const ended = changer.query(sql).then(
    () => (answer = 'ran'),
    (error) => (answer = error.errno === INTERRUPTED ? 'waited' : error.errno),
  );
  while (!answer) {
    await Promise.race([ended, sleep(2)]);
    if (answer) break;
    const state = (await rows('SHOW PROCESSLIST')).find(([id]) => id === changer.threadId)[6];
    if (!/metadata lock/.test(state)) continue;
    await rows(`KILL QUERY ${changer.threadId}`);
    await ended;
  }
  await holder.query('ROLLBACK');
  if (answer === 'ran') loaded = undefined;
  return answer;
}

/** InnoDB's files and trees for the altered table. One that is made again gets a new id. */
async function trees() {
  const isAltered = `t.NAME REGEXP '^${database}/[tn](#|$)'`;
  const files = await rows(`SELECT SPACE FROM ${dictionary}TABLES t WHERE ${isAltered}`);
  const ids = await rows(
    `SELECT INDEX_ID FROM ${dictionary}INDEXES JOIN ${dictionary}TABLES t USING (TABLE_ID) WHERE ${isAltered}`,
  );
  // From 8.0 the trees of partitions are not listed, so they are counted.
  const counted = await rows(`SELECT 1 FROM information_schema.STATISTICS
    WHERE TABLE_SCHEMA = '${database}' AND TABLE_NAME IN ('t', 'n') AND SEQ_IN_INDEX = 1`);
  return { files: files.flat(), indexes: ids.length > 0 ? ids.flat() : [...counted.keys()] };
}

/** What the statement does with no clause: an error's code, or `copy`, `rebuild`, `index` or `definition`. */
async function work(sql) {
  const before = await trees();
  try {
    const [{ affectedRows }] = await changer.query(sql);
    loaded = undefined;
    const after = await trees();
    const isNew = (kind) => after[kind].some((id) => !before[kind].includes(id));
    if (affectedRows > 0) return 'copy';
    return isNew('files') ? 'rebuild' : isNew('indexes') ? 'index' : 'definition';
  } catch (error) {
    return error.errno;
  }
}

async function record({ name, setup, settings, related, sql }) {
  await changer.query(settings);
  const behind = async (holding, clause) => {
    await load(setup);
    return attempt(sql(clause), holding);
  };
  const refusals = [];
  for (const clause of CLAUSES) {
    const answer = await behind('SELECT 1 FROM t WHERE 0 FOR UPDATE', clause);
    refusals.push(typeof answer === 'number' ? answer : 0);
  }
  const waitsFor = {};
  for (const table of related) {
    if ((await behind(`SELECT 1 FROM ${table} WHERE 0 FOR UPDATE`)) !== 'waited') continue;
    waitsFor[table] = (await behind(`SELECT 1 FROM ${table} WHERE 0`)) === 'waited' ? 'readers' : 'writers';
  }
  await load(setup);
  return { name, refusals, waitsFor, work: await work(sql()) };
}

await rows(`CREATE DATABASE ${database} CHARSET utf8mb4`);
try {
  for (const connection of [monitor, holder, changer]) await connection.query(`USE ${database}`);
  const set = `alter-table/${serverName(version)}`;
  const cases = (readSet(set).cases ?? []).filter(({ name }) => !name.match(pattern));
  for (const each of CASES.filter(({ name }) => name.match(pattern))) {
    // An old server lacks some kinds of table.
    if (
      await load(each.setup).then(
        () => true,
        () => false,
      )
    )
      cases.push(await record(each));
  }
  writeSet(set, { version, cases });
  console.log(`${version}: ${cases.length} of ${CASES.length} cases`);
} finally {
  await holder.end();
  await changer.end();
  await rows(`DROP DATABASE ${database}`);
  await monitor.end();
}
