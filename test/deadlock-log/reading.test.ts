import { describe, expect, test } from 'vitest';
import { DeadlockGroups, MAX_SHAPES } from '../../server/deadlock-log/groups.js';
import { LogReader, readLog } from '../../server/deadlock-log/read/index.js';
import {
  explained,
  fixture,
  fixturesIn,
  lockLine,
  recordedLogs,
  SEAT,
  SHOP,
  shape,
  shopLog,
  waitsIn,
  withoutDumps,
} from './helper.js';

const WAIT = "seat.code X,GAP,INSERT_INTENTION 'A5', 2";
const KIM = "INSERT INTO seat (code, guest) VALUES ('A3', 'Kim')";
const SAM = "INSERT INTO seat (code, guest) VALUES ('A4', 'Sam')";
const STATUS = shape('status-9.7.txt');
const statementsIn = ({ transactions }) => transactions.map(({ sql }) => sql);

describe.each(fixturesIn('shapes'))('%s', (name) => {
  test('gives the same decoded waits', () => {
    const deadlocks = explained(shape(name), SEAT);
    expect(deadlocks.map(waitsIn)).toEqual([[WAIT, WAIT]]);
    const [{ transactions, count, cause }] = deadlocks;
    expect(statementsIn({ transactions }).sort()).toEqual([KIM, SAM]);
    expect(transactions.find(({ sql }) => sql === SAM).holds.map(lockLine)).toEqual(["seat.code X,GAP 'A5', 2"]);
    expect(transactions.filter(({ victim }) => victim).map(({ sql }) => sql)).toEqual(
      name.includes('verbosity-2') ? [] : [SAM],
    );
    expect([count, cause]).toEqual([1, 'check-then-insert']);
  });
});

describe('other damage', () => {
  const log = STATUS.replace(KIM, "INSERT INTO seat (code, guest)\n  VALUES ('A3', 'K\\\\m')");
  const prefixed = (prefix) =>
    log
      .split('\n')
      .map((line, at) => prefix(at) + line)
      .join('\n');
  test.each([
    ['Windows line ends', log.replaceAll('\n', '\r\n')],
    ['a syslog prefix', prefixed((at) => `Jan 31 10:00:${10 + (at % 50)} db1 mysqld[77]: `)],
    ['padded line numbers', prefixed((at) => `${String(at).padStart(4)}\t`)],
    ['a quote in a quote', prefixed(() => '> > ')],
    ['indentation', prefixed(() => '    ')],
    ['a JSON string', JSON.stringify({ status: log })],
    ['no-break spaces', log.replaceAll(' ', '\u00a0')],
    ['HTML line breaks', log.replaceAll('\n', '<br>')],
    ['escaped Markdown', log.replaceAll('***', '\\*\\*\\*').replaceAll('lock_mode', 'lock\\_mode')],
    ['wrapped lines', log.replaceAll(' of table', '\nof table').replaceAll(' before rec', '\nbefore rec')],
    ['double quotes', log.replaceAll('`', '"')],
    ['remarks after the headings', log.replace(/^\*\*\*.*/gm, '$& <-- look here')],
  ])('%s', (_, text) => {
    const [deadlock, ...others] = explained(text, SEAT);
    expect([waitsIn(deadlock), others]).toEqual([[WAIT, WAIT], []]);
    expect(statementsIn(deadlock)).toEqual(["INSERT INTO seat (code, guest)\n  VALUES ('A3', 'K\\\\m')", SAM]);
  });

  test.each([
    ['updating', 'update t set a = 1'],
    ['update', 'insert into t values (1)'],
    ['Searching rows for update', 'UPDATE t SET a = 1'],
    ['update', '/* app */ REPLACE INTO t VALUES (1)'],
    ['Sending data', '(SELECT 1 FROM t FOR UPDATE)'],
  ])('on one line, the thread state "%s" is no part of %s', (state, sql) => {
    const text = shape('pasted-on-one-line.txt').replace(`update ${KIM}`, `${state} ${sql}`);
    expect(statementsIn(explained(text)[0])).toEqual([sql, SAM]);
  });
});

describe('a trimmed or cut log', () => {
  const RETYPED = `*** (1) TRANSACTION:
TRANSACTION 5A1F, ACTIVE 3 sec inserting
LOCK WAIT 4 lock struct, 3 row lock, undo log entries 1
INSERT INTO ty (c1,c2,c3) VALUES (3,4,2)
*** (1) WAITING FOR THIS LOCK TO BE GRANTED:
RECORD LOCKS index uc2 of table test.ty lock_mode X locks gap before rec insert intention waiting
*** (2) TRANSACTION:
3 lock struct
INSERT INTO ty (c1,c2,c3) VALUES (3,4,2)
*** (2) HOLDS THE LOCK(S):
RECORD LOCKS ... index uc2 of table ty ... lock_mode X locks gap before rec
*** (2) WAITING FOR THIS LOCK TO BE GRANTED:
RECORD LOCKS space id 3 page no 4 n bits 72 index uc1 of table \`test/ty\` trx id 0 1793 lock S waiting
*** WE ROLL BACK TRANSACTION (2)`;

  test('is read as far as it goes, and says what it lacks', () => {
    const [deadlock] = explained(RETYPED);
    expect(waitsIn(deadlock)).toEqual(['ty.uc2 X,GAP,INSERT_INTENTION', 'ty.uc1 S']);
    expect(deadlock.transactions.map(({ holds }) => holds.map(lockLine))).toEqual([[], ['ty.uc2 X,GAP']]);
    expect(statementsIn(deadlock)).toEqual(Array(2).fill('INSERT INTO ty (c1,c2,c3) VALUES (3,4,2)'));
    expect(deadlock.missing.join('\n')).toMatch(/locks of T1.*\nRecord dumps.*\n.*SHOW CREATE TABLE for ty/);
    expect(deadlock.inferred).toEqual([expect.stringMatching(/^T2's request can only be waiting because T1/)]);
  });

  test('that ends in its first transaction has no cause', () => {
    const [deadlock] = explained(STATUS.slice(0, STATUS.indexOf("'Kim')") + 3));
    expect([deadlock.summary, deadlock.cause]).toEqual(['Only T1 of this deadlock is in the log.', undefined]);
    expect(deadlock.missing.join('\n')).toMatch(/log is cut off.*\nPart of the statement of T1.*\nWhat T1 waited for/);
  });

  test('with no dumps still shows an insert at the end of the index', () => {
    expect(waitsIn(explained(withoutDumps(shopLog('rewrite-lines')))[0])[0]).toBe(
      'order_lines.PRIMARY X,INSERT_INTENTION supremum pseudo-record',
    );
  });

  test('with no victim infers one apart from what it shows', () => {
    const [{ inferred, missing }] = explained(shape('error-log-9.7-verbosity-2.log'));
    expect(inferred).toEqual([expect.stringMatching(/^The victim was probably T2/)]);
    expect(missing.join()).toContain('log_error_verbosity = 3');
  });

  test('of a search that went too deep says so', () => {
    const text = `TOO DEEP OR LONG SEARCH IN THE LOCK TABLE WAITS-FOR GRAPH, WE WILL ROLL BACK FOLLOWING TRANSACTION\n\n${RETYPED.slice(0, RETYPED.indexOf('*** (2)')).replaceAll('(1) ', '')}`;
    expect(explained(text).map(({ summary }) => summary)).toEqual([expect.stringMatching(/too long to follow/)]);
  });
});

test('foreign-key errors and the list of transactions are no deadlock', () => {
  const waiting = `---TRANSACTION 9, ACTIVE 5 sec inserting\nLOCK WAIT 2 lock struct(s), heap size 1136, 1 row lock(s)\n${KIM}\n------- TRX HAS BEEN WAITING 5 SEC FOR THIS LOCK TO BE GRANTED:\nRECORD LOCKS space id 1 page no 4 n bits 72 index code of table \`lab\`.\`seat\` trx id 9 lock_mode X waiting\n`;
  const status = shape('status-5.6.txt').replace('---TRANSACTION 0', `${waiting}${waiting}$&`);
  expect(readLog(status.replace(/LATEST DETECTED DEADLOCK.*WE ROLL BACK TRANSACTION \(2\)/s, ''))).toEqual([]);
  expect(readLog(status).map(({ transactions }) => transactions.length)).toEqual([2]);
});

describe('decoding', () => {
  test('agrees with data_locks in every recording that has both', () => {
    const logs = recordedLogs();
    let compared = 0;
    for (const { name, server, log, schema, before } of logs) {
      const [{ transactions, missing }] = explained(log, schema);
      const locks = transactions.flatMap(({ holds, waitsFor }) => [...holds, waitsFor]);
      expect([name, transactions.length, transactions.filter(({ victim }) => victim).length]).toEqual([
        name,
        log.match(/\) TRANSACTION:/g).length,
        1,
      ]);
      expect([
        name,
        server,
        locks.filter(({ guessed }) => guessed),
        missing.filter((text) => /definition|statement of/.test(text)),
      ]).toEqual([name, server, [], []]);
      // The one wait that stood before the last step is both a lock row and in the log.
      const waiting = (before ?? [])
        .filter((line) => line.includes(' WAITING '))
        .map((line) => line.replace(/^\w+ | WAITING/g, ''))
        // A log shows only a field's first 30 bytes.
        .map((line) =>
          line.replace(/'([^']*)'/g, (whole, text) => (text.length > 30 ? `'${text.slice(0, 30)}…'` : whole)),
        );
      const logged = waitsIn({ transactions }).map((line) => line.replace(/0x[\dA-F]{12}$/, 'ROWID'));
      if (waiting.length !== 1) continue;
      expect([name, logged]).toEqual([name, expect.arrayContaining(waiting)]);
      compared++;
    }
    expect(logs.length).toBeGreaterThan(400);
    expect(compared).toBeGreaterThan(100);
  });

  test.each([
    ['status-sweep', 'orders.ix_status_due X,REC_NOT_GAP 1, 1036393, 8'],
    ['insert-ignore-then-count', "tags.uq_name X,REC_NOT_GAP 'café', 2"],
    ['prefix-index', "jobs.PRIMARY X,REC_NOT_GAP 'e4da3b7f-bbce-2345-d777-2b0674…'"],
    ['redundant', 'old.PRIMARY X,INSERT_INTENTION supremum pseudo-record'],
    ['added-column', 't.PRIMARY X,REC_NOT_GAP 1'],
  ])('of %s', (name, wait) => {
    expect(waitsIn(explained(shopLog(name), SHOP)[0])).toContain(wait);
  });

  test('marks partitions, cut keys and guesses', () => {
    const waits = (log, schema) => explained(log, schema)[0].transactions.map(({ waitsFor }) => waitsFor);
    expect(waits(shopLog('partitions'), SHOP)).toMatchObject([
      { table: 'ev', partition: 'p0', data: '2' },
      { partition: 'p1', data: '1' },
    ]);
    expect(waits(fixture('long-fields-5.6.log'), SHOP)[1]).toMatchObject({
      data: "'a-slug-that-runs-well-past-thi…'",
      cut: true,
    });
    expect(waits(shopLog('status-sweep'))[1]).toMatchObject({ data: "1, '2024-03-09', 8", guessed: true });
    expect(waits(shopLog('claim-jobs'))[1].data).toBe(
      "'ready', '2024-05-01 10:01:00', 'c4ca4238-a0b9-2382-0dcc-509a6f…'",
    );
  });

  test('does not trust a definition that the dump does not fit', () => {
    const [deadlock] = explained(STATUS, SEAT.replace('`id` int', '`id` bigint'));
    expect(deadlock.transactions[0].waitsFor.guessed).toBe(true);
    expect(deadlock.missing.join()).toContain('A definition of seat that fits');
  });
});

describe('an error log with many deadlocks', () => {
  const headless = (log) => `${log.replace(/^(\*\*\*|\d{4}-).*\n/gm, '')}\n`;

  test('with no headings is parted where each cycle closes', () => {
    const text = ['three-tables', 'signup-check', 'signup-check', 'delete-reinsert-rc', 'status-sweep']
      .map(shopLog)
      .map(headless)
      .join('');
    expect(readLog(text).map(({ transactions }) => transactions.length)).toEqual([3, 2, 2, 2, 2]);
    const waitsTwice = recordedLogs(['core']).find(
      ({ name, server }) => name === 'waiting-lock-blocks-an-insert' && server === '9.7',
    ).log;
    expect(explained(headless(waitsTwice).repeat(3))).toMatchObject([
      { count: 3, transactions: [{ holds: [{ status: 'WAITING' }] }, {}] },
    ]);
  });

  test.each([1000, 65_537])('is the same when streamed in pieces of %i characters', (size) => {
    const text = fixturesIn('shapes')
      .filter((name) => name.startsWith('error-log'))
      .map(shape)
      .join('')
      .repeat(150);
    const reader = new LogReader();
    const streamed = [];
    for (let at = 0; at < text.length; at += size) streamed.push(...reader.push(text.slice(at, at + size)));
    const early = streamed.length;
    streamed.push(...reader.end());
    const essence = ({ line, time, victim, transactions }) => [
      line,
      time,
      victim?.number,
      transactions.map(({ sql, waitsFor }) => [sql, waitsFor.records[0].fields.length]),
    ];
    expect(streamed.map(essence)).toEqual(readLog(text).map(essence));
    expect([streamed.length, early > 600]).toEqual([750, true]);
  });

  test('is grouped by shape, whatever the values and the order of the transactions', () => {
    const again = shape('error-log-5.7.log')
      .replaceAll('2026-12-21', '2026-12-25')
      .replace("('A3', 'Kim')", "('B1', NULL), ('B2', 'it''s')");
    const text = shopLog('status-sweep') + again + shape('error-log-5.6.log') + shape('error-log-mariadb-10.11.log');
    expect(explained(text)).toMatchObject([
      { count: 3, first: '2026-12-21 12:31:43', last: '2026-12-25 12:31:42' },
      { count: 1 },
    ]);
  });

  test('keeps only so many shapes', () => {
    const text = Array.from({ length: MAX_SHAPES + 5 }, (_, i) =>
      shape('error-log-5.7.log').replaceAll('`seat`', `seat${i}`),
    ).join('');
    const groups = new DeadlockGroups().add(readLog(text));
    expect([groups.total, groups.list().length, groups.ungrouped]).toEqual([MAX_SHAPES + 5, MAX_SHAPES, 5]);
  });
});
