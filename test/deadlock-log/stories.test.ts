import { describe, expect, test } from 'vitest';
import { explain } from '../../server/deadlock-log/explain.js';
import { readLog } from '../../server/deadlock-log/read/index.js';
import { definitionsAround, Schema } from '../../server/deadlock-log/schema/index.js';
import { readTranscript } from '../../server/transcript/index.js';
import { explained, production, reproduced, SEAT, SHOP, shape, shopLog, statusAfter } from './helper.js';

const studied = (log, schema) => explained(log, schema, { reproduces: true })[0];
const supposedOf = ({ script }) => script.filter(({ session, inferred }) => inferred && session !== 'other');
const titles = (items) => items.map(({ title }) => title).join('; ');

test.each([
  ['batch-upsert', 'duplicate-on-append', 'race'],
  ['no-check', 'duplicate-on-append', 'race'],
  ['index-merge', 'index-merge', 'race'],
  ['merged-rows', 'index-merge', 'race'],
  ['moved-entry', 'moved-entry', 'race'],
  ['move-partition', 'moved-entry', 'race'],
  ['rows-in-two-orders', 'opposite-order', 'race'],
  ['join-update', 'opposite-order', 'race'],
  ['two-paths', 'two-paths', 'race'],
  ['long-two-paths', 'two-paths', 'race'],
  ['not-exists', 'auto-increment', 'race'],
  ['clock', 'two-paths', 'race'],
  ['false-fix', 'duplicate-check', 'third-session'],
  ['unnumbered', 'duplicate-check', 'third-session'],
  ['one-unique-key', 'duplicate-check', 'third-session'],
  ['two-inserts', 'duplicate-check', 'third-session'],
  ['swap-unique', 'duplicate-check', 'third-session'],
  ['replace', 'insert-behind-waiter', 'third-session'],
  ['same-record', 'same-record', 'third-session'],
  ['loose-schema', 'same-record', 'third-session'],
  ['check-then-upsert', 'check-then-insert', 'earlier-statements'],
  ['failed-insert-first', 'duplicate-on-append', 'earlier-statements'],
  ['child-then-parent', 'foreign-key-then-update', 'earlier-statements'],
  ['copy-then-change', 'shared-then-exclusive', 'earlier-statements'],
  ['routine-log', 'opposite-order', 'earlier-statements'],
  ['full-scan', 'unindexed-scan', 'earlier-statements'],
  ['number-for-text', 'unindexed-scan', 'earlier-statements'],
])('%s is %s, by a story of the kind %s', (name, cause, kind) => {
  const { reproduction } = reproduced(...production(name));
  expect(reproduction).toMatchObject({ cause, kind });
  expect(supposedOf(readTranscript(reproduction.text)).length > 0).toBe(kind === 'earlier-statements');
  expect(statusAfter(reproduction.text)).toContain('WE ROLL BACK');
});

test('a scan that has an index names what hides it', () => {
  expect(reproduced(...production('number-for-text')).reproduction.planReason).toMatch(/k_phone.*must be converted/);
});

test('changes that the story does not need are owned up to', () => {
  expect(reproduced(...production('long-two-paths')).reproduction.summary).toMatch(/also counts \d earlier change/);
});

test("NOW() is the log's time in every session, and the race is staged so that it needs no luck", () => {
  const { text, fit } = reproduced(...production('clock')).reproduction;
  const { sessions, script } = readTranscript(text);
  const pinned = script.filter(({ sql }) => sql === "SET timestamp = UNIX_TIMESTAMP('2026-12-24 05:03:58')");
  expect([pinned.map(({ session }) => session), fit.race]).toEqual([sessions, false]);
});

test.each([
  ['NEW.album_id', 'photos + 1'],
  ['p_album', 'photos + p_amount'],
  ['@album', 'photos + 1'],
])('%s takes its value from the record waited for', (variable, value) => {
  const [log, schema] = production('routine-log');
  const { text } = reproduced(
    log.replaceAll('NEW.album_id', variable).replaceAll('photos + 1', value),
    schema,
  ).reproduction;
  expect([...text.matchAll(/variables\.\nUPDATE album .* WHERE id = (\d+)/g)].map((match) => match[1]).sort()).toEqual([
    '4',
    '9',
  ]);
});

describe('fixes', () => {
  test('where a third insert rolls back there is none, and the retry is shown', () => {
    const { fixes, advice, stories, certainty } = studied(...production('false-fix'));
    expect(fixes).toEqual([]);
    expect(advice[0]).toMatchObject({
      title: expect.stringMatching(/^Retry/),
      sample: expect.stringContaining('1213'),
    });
    expect(JSON.stringify(advice[0])).not.toMatch(/IGNORE|READ COMMITTED/);
    expect(stories.at(-1)).toMatchObject({
      cause: 'check-then-insert',
      test: expect.stringContaining('has such a statement'),
    });
    expect(certainty).toContain('the log also allows');
  });

  test('READ COMMITTED ends the upserts, and nobody is told to use INSERT IGNORE', () => {
    const { fixes, advice } = studied(...production('no-check'));
    expect(titles(fixes)).toContain('READ COMMITTED');
    expect(JSON.stringify([titles(fixes), advice])).not.toContain('IGNORE');
  });

  test('a composite index ends a merge', () => {
    const { fixes } = studied(...production('index-merge'));
    expect(fixes.map(({ text }) => text).join()).toMatch(/\((?:course, pupil|pupil, course)\)/);
  });
});

describe('with no schema', () => {
  test.each([
    ['no-check', 'duplicate-on-append'],
    ['index-merge', 'index-merge'],
    ['same-record', 'same-record'],
    ['full-scan', 'unindexed-scan'],
    ['false-fix', 'duplicate-check'],
    ['two-paths', 'two-paths'],
  ])('%s is %s, on a table that is said to be inferred, with no fix called checked', (name, cause) => {
    const told = studied(production(name)[0]);
    expect(told).toMatchObject({ cause, basis: 'inferred-tables', fixes: [] });
    expect([told.certainty, told.reproduction]).toEqual([
      expect.stringContaining('inferred from the log'),
      expect.stringContaining('is inferred from the log'),
    ]);
  });

  test('the counts alone show a scan and a merge', () => {
    expect(['full-scan', 'index-merge'].map((name) => explained(production(name)[0])[0].cause)).toEqual([
      'unindexed-scan',
      'index-merge',
    ]);
  });
});

test('when no story fits there is no cause, and that is said', () => {
  const log = shopLog('status-sweep').replace(
    /UPDATE orders SET status = 2.*/,
    'UPDATE orders SET total = 2 WHERE id = 8',
  );
  const { cause, certainty } = studied(log, SHOP);
  expect([cause, certainty]).toEqual([undefined, 'No story that LockLens tried fits this log.']);
});

test.each([
  ['dots for columns', (sql) => sql.replace(/^ *`guest`.*$/m, '  ...')],
  ['dots between commas', (sql) => sql.replace(/^ *`guest`.*$/m, '  ……,')],
  ['a trailing comma', (sql) => sql.replace(/\n\)/, ',\n)')],
  ['dots at its end', (sql) => sql.replace(/\n\)/, ',\n  ...\n)')],
])('a definition with %s is read', (_, abridge) => {
  expect(abridge(SEAT)).not.toBe(SEAT);
  expect(studied(shape('status-9.7.txt'), abridge(SEAT))).toMatchObject({ basis: 'story', cause: 'check-then-insert' });
});

describe('layouts', () => {
  test('one with no numbers is one deadlock, whose victim is named by its id', () => {
    const all = explained(production('unnumbered')[0]);
    expect(all.map(({ transactions }) => transactions.map(({ id, victim }) => [id, victim]))).toEqual([
      [
        ['51655', false],
        ['51654', true],
      ],
    ]);
  });

  test("half a MariaDB log keeps the lock that is in the waiter's way", () => {
    const [{ transactions, summary }] = explained(shape('status-mariadb-10.11.txt').split('*** (2)')[0], SEAT);
    expect(transactions[1].holds).toMatchObject([{ index: 'code', mode: 'X,GAP' }]);
    expect(summary).toContain('cut off');
  });

  test('a search that went too deep has its victim', () => {
    const report = shape('status-5.7.txt')
      .split('*** (2)')[0]
      .replace(
        '*** (1) TRANSACTION',
        'TOO DEEP OR LONG SEARCH IN THE LOCK TABLE WAITS-FOR GRAPH, WE WILL ROLL BACK FOLLOWING TRANSACTION\n\n*** TRANSACTION',
      );
    expect(explained(report.replaceAll('(1) ', ''))[0].transactions).toMatchObject([{ victim: true }]);
  });

  test("forks' ways of giving ages and dumps", () => {
    const log = shape('status-5.7.txt');
    const forked = log
      .replace(/ACTIVE (\d+)/g, 'ACTIVE $1.010')
      .replace(/len (\d+); hex/g, 'len=$1; bufptr=0x2ad14a50e633; hex=');
    expect(explained(forked, SEAT)).toEqual(explained(log, SEAT));
  });
});

test('the supremum of a page in the middle of an index is not called its end', () => {
  const told = (log, schema) => explain(readLog(log)[0], new Schema(schema));
  const { transactions, inferred } = told(...production('full-scan'));
  expect([transactions[0].locks[0], inferred.join()]).toEqual([
    expect.stringContaining('the end of its page 5'),
    expect.stringContaining('several pages'),
  ]);
  expect(told(...production('false-fix')).transactions[0].locks[0]).toContain('the end of the index');
});

test('rows that are pasted with the table are those of the reproduction, but steps are not', () => {
  const [log, schema] = production('false-fix');
  const text = `${schema}mysql> INSERT INTO booking VALUES (5, 3, 44, 987);\nQuery OK\nBEGIN;\nINSERT INTO booking VALUES (6, 4, 44, 654);\n${log}`;
  const { reproduction } = reproduced(log, definitionsAround(text, readLog(text)));
  expect([reproduction.text.includes('(5, 3, 44, 987)'), reproduction.text.includes('654')]).toEqual([true, false]);
});
