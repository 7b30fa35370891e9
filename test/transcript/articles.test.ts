import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { analyze, read, TABLE } from './helper.js';

const paste = (name) => readFileSync(new URL(`../fixtures/transcript/pastes/${name}`, import.meta.url), 'utf8');
const codesOf = (text, options) => analyze(text, options).findings.map(({ code }) => code);
const STORY = 'Session 1:\nBEGIN;\nUPDATE t SET v = 1 WHERE id = 1;\nSession 2:\nDELETE FROM t WHERE id = 1;\n';
const STEPS = ['S1: BEGIN', 'S1: UPDATE t SET v = 1 WHERE id = 1', 'S2: DELETE FROM t WHERE id = 1'];

describe('an article is read for its SQL', () => {
  test.each([
    'INSERT INTENTION LOCK',
    'Select statements',
    'Use cases',
    'Show 3 more comments',
    'Explain why',
    'Rollback',
    'Update',
    'Create an index on v',
    'SELECT ... FOR UPDATE',
    'UPDATE <table> SET <column> = <value>;',
    '* INSERT takes an insert intention lock',
    'If you run SELECT * FROM t WHERE id = 1 FOR UPDATE again, it is fine.',
    'err = row_ins(node, thr);',
    'delete node;',
    'static int save(conn_t *c)\n{\n  commit;\n  if (c->level < Level::Strict) {\n    update(c);\n  }\n}',
    'void run() {\n  db.execute("DELETE FROM t WHERE id = 5");\n}',
    'def run(db):\n    db.execute("""\n        DELETE FROM t WHERE id = 5\n    """)',
  ])('%j is neither run nor underlined', (line) => {
    const text = `Here is our table.\n\n${TABLE}\nSome notes follow.\n\n${line}\n\nThis is what we saw.\n\n${STORY}`;
    expect(read(text)).toMatchObject({ steps: STEPS, problems: [] });
    expect(analyze(text).isTranscript).toBe(true);
  });

  test.each(['SELECT * FORM t;', 'UPDTAE t SET v = 1;', 'UPDATE t SET v = 1\nWHER id = 1;'])(
    '%j is still an error',
    (sql) => {
      expect(codesOf(`Here is our table.\n${TABLE}${STORY}Session 1:\n${sql}\n`)).toContain('syntax-error');
    },
  );

  test('a statement with no terminator ends before a title', () => {
    expect(read(`Here is our table.\n${TABLE}BEGIN\nDELETE FROM t WHERE id = 1\nLock analysis\n`).sql).toEqual([
      'BEGIN',
      'DELETE FROM t WHERE id = 1',
    ]);
  });

  test.each([
    ['prose-as-sql.txt', ['statement-error', 'failed-insert-blocks']],
    ['analyze-refused.sql', ['statement-error', 'failed-insert-blocks']],
    ['markdown-prose.md', ['blocked', 'deadlock']],
  ])('%s', (name, codes) => {
    expect(codesOf(paste(name), { asked: true })).toEqual(codes);
  });

  test('sessions that only the prose tells of get a transcript to fill in', () => {
    const text = `Why we deadlock\n\n${TABLE}\nSession 1 deletes the first row.\n\nThen session 2 puts it back; that waits.\n`;
    const [{ code, span, fixes }] = analyze(text).findings;
    expect([code, text.slice(span.start, span.end), fixes[0].opens]).toEqual([
      'sessions-in-prose',
      expect.stringMatching(/^INSERT/),
      true,
    ]);
    const draft = applyEdits(text, fixes[0].edits);
    expect(draft).toContain('-- "Session 1 deletes the first row."');
    expect(read(draft)).toMatchObject({ setup: read(TABLE).setup, steps: ['S1: BEGIN', 'S2: BEGIN'], problems: [] });
  });

  test('a deadlock log is pointed to, and what it quotes is not run', () => {
    const log = readFileSync(new URL('../../docs/logs/deadlock.txt', import.meta.url), 'utf8');
    for (const text of [log, log.replace(/^/gm, '> '), log.replaceAll('*** ', '')]) {
      const { findings, trace } = analyze(`We saw this.\n${text}`, { asked: true });
      expect([findings.map(({ code }) => code), trace.steps]).toEqual([['deadlock-log'], []]);
    }
  });
});

describe('text that parses is not repaired', () => {
  test.each([
    'SELECT id FROM t WHERE id > 0 AND v <- id FOR UPDATE',
    'SELECT id FROM t WHERE v <- id',
    'UPDATE t SET v = v --id\n  WHERE id = 1',
    'SELECT id AS this,\n  v AS it FROM t',
    'SELECT id FROM t\nwaiting WHERE id = 1',
  ])('%j', (sql) => {
    expect(read(`${TABLE}-- @session A\n${sql};\nCOMMIT;`).sql).toEqual([sql, 'COMMIT']);
  });

  test('but a remark is still one', () => {
    expect(read(`${TABLE}T1: DELETE FROM t WHERE id = 1 <- waits\nT2: COMMIT;`).sql).toEqual([
      'DELETE FROM t WHERE id = 1',
      'COMMIT',
    ]);
  });

  test.each([
    'CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW SET NEW.begin = 1',
    'CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW IF NEW.v > 1 THEN SET NEW.v = 1; END IF',
    'CREATE PROCEDURE p() BEGIN SELECT t.end FROM t; DELETE FROM t; END',
  ])('the parser ends %j', (routine) => {
    expect(read(`${routine};\nINSERT INTO t VALUES (3, 0);\n-- @session A\nBEGIN;`).setup).toEqual([
      routine,
      'INSERT INTO t VALUES (3, 0)',
    ]);
  });
});

/** The lines that wait, and the victim's, as MySQL 8.4 had them. */
test.each([
  ['mtr-harness-lines-run-as-sql.test', ['9 blocked']],
  ['mtr-reconnect-keeps-settings.test', []],
  ['numbered-steps.txt', ['8 blocked']],
  ['tab-columns.txt', ['11 blocked', '12 blocked', '13 deadlock']],
])('%s', (name, expected) => {
  expect(analyze(paste(name)).findings.map(({ line, code }) => `${line} ${code}`)).toEqual(expected);
});

describe('the version', () => {
  const versionOf = (text, options) => analyze(text, options).trace.dialect.name;

  test.each([
    [`Server version: 8.0.16 MySQL Community Server\n${TABLE}${STORY}`, '8.0.16'],
    [`mysql> select version();\n+--+\n| version() |\n+--+\n| 5.7.29-log |\n+--+\n${TABLE}${STORY}`, '5.7.29'],
    [`Since MySQL 5.6 this happens, and we are on MySQL 8.0.20.\n${TABLE}${STORY}`, '8.0.20'],
    [paste('old-version.txt'), '5.7'],
  ])('is taken from the paste, and that is said: %#', (text, version) => {
    expect(versionOf(text)).toBe(version);
    expect(analyze(text).findings).toContainEqual(
      expect.objectContaining({ code: 'assumed', message: expect.stringContaining(version) }),
    );
    expect([versionOf(text, { server: '9.7' }), versionOf(`-- @server 8.0\n${text}`)]).toEqual(['9.7', '8.0']);
  });

  test.each([
    `We compared MySQL 5.7 with MySQL 8.0 here.\n${TABLE}${STORY}`,
    `-- MySQL 5.7 waits here\n${TABLE}-- @session A\nBEGIN;`,
  ])('is not guessed from %j', (text) => expect(versionOf(text)).toBe('8.4'));
});

describe('unasked', () => {
  const pair = (first, second) =>
    `${TABLE}${first}\nBEGIN;\nDELETE FROM t;\nCOMMIT;\n${second}\nBEGIN;\nDELETE FROM t;\nCOMMIT;`;

  test.each([
    paste('migration-flagged.sql'),
    pair('-- Transaction 1', '-- Transaction 2'),
    'SELECT * FROM t FOR UPDATE;',
  ])('ordinary SQL is left alone, until it is asked about: %#', (text) =>
    expect([analyze(text).isRunnable, analyze(text, { asked: true }).isTranscript]).toEqual([false, true]),
  );

  test.each([
    pair('-- Session 1', '-- Session 2'),
    pair('-- Do these deadlock?\n-- Transaction 1', '-- Transaction 2'),
    pair('-- Transaction 1', '-- Transaction 2').replace('COMMIT;', ''),
  ])('a story of two connections is answered: %#', (text) => expect(analyze(text).isTranscript).toBe(true));
});
