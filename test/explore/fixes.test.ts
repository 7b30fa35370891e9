import { describe, expect, it } from 'vitest';
import { ACCOUNTS, pay, read, searched, transactions } from './helper.js';

const titlesOf = (text, options) => searched(text, options).fixes.map(({ title }) => title);

function fixed(text, title) {
  const fix = searched(text, { againstItself: true }).fixes.find((one) => one.title.includes(title));
  const { findings, exhaustive } = searched(fix.text, { againstItself: true });
  // A new index is one more plan that a large table might pass over.
  expect([findings.filter(({ code }) => code !== 'plan-dependent-deadlock'), exhaustive]).toEqual([[], true]);
  return fix;
}

const check = (id) => [`SELECT * FROM account WHERE id = ${id} FOR UPDATE`, `INSERT INTO account VALUES (${id}, 0)`];
const CHECKS = transactions(ACCOUNTS, check(15), check(16));

describe('each fix', () => {
  it('INSERT IGNORE replaces a check, also when the written order deadlocks', () => {
    const { text, caveat } = fixed(read('examples/check-then-insert.sql'), 'INSERT IGNORE');
    expect(text.match(/^(INSERT IGNORE|SELECT).*/gm)).toEqual([
      'INSERT IGNORE INTO child (id) VALUES (95);',
      'INSERT IGNORE INTO child (id) VALUES (96);',
    ]);
    expect(caveat).toContain('hides other errors');
  });

  it('an upsert replaces UPDATE-then-INSERT', () => {
    const { text, caveat } = fixed(read('examples/update-missing-then-insert.sql'), 'upsert');
    const writes = (sql) => sql.match(/^(INSERT|UPDATE).*/gm);
    expect(writes(text)).toEqual(writes(read('examples/update-missing-then-insert-fixed.sql')));
    expect(caveat).not.toContain('another row');
  });

  it('an upsert warns of a second unique key', () => {
    const setup =
      'CREATE TABLE t (a int PRIMARY KEY, b int UNIQUE, n int);\nINSERT INTO t VALUES (1, 1, 0), (9, 9, 0);';
    const text = transactions(setup, ['update t set n = n + 1 where b = 5', 'insert into t values (5, 5, 1)']);
    expect(fixed(text, 'upsert')).toMatchObject({
      text: transactions(setup, ['insert into t values (5, 5, 1) on duplicate key update n = n + 1']),
      caveat: expect.stringContaining('may update another row'),
    });
  });

  it.each(['LOCK IN SHARE MODE', 'FOR SHARE'])('FOR UPDATE replaces %s', (clause) => {
    const text = transactions(ACCOUNTS, [`SELECT * FROM account WHERE id = 10 ${clause}`, pay(10)]);
    expect(fixed(text, 'FOR UPDATE').text).toBe(text.replace(clause, 'FOR UPDATE'));
  });

  it('the parent is locked first, or updated first in both', () => {
    const text = read('examples/foreign-key-check-then-update.sql');
    expect(fixed(text, 'parent').text.match(/SELECT id FROM author WHERE id = 2 FOR UPDATE;\nINSERT/g)).toHaveLength(2);
    expect(fixed(text, 'before its child').text.match(/BEGIN;\nUPDATE author/g)).toHaveLength(2);
    expect(titlesOf(text).join()).not.toContain('one order');
  });

  it('statements are put in one order', () => {
    const text = transactions(ACCOUNTS, [pay(10), pay(20)], [pay(20), pay(10)]);
    expect(fixed(text, 'one order').text).toBe(transactions(ACCOUNTS, [pay(10), pay(20)], [pay(10), pay(20)]));
  });

  it("an INSERT's rows are sorted", () => {
    const text = transactions(
      ACCOUNTS,
      ['INSERT INTO account VALUES (2, 0), (11, 0)'],
      ['INSERT INTO account VALUES\n  (11,  7),\n  (2, 8)'],
    );
    expect(fixed(text, 'sort').text).toContain('VALUES\n  (2, 8),\n  (11,  7);');
  });

  it('a scan is turned round', () => {
    const scan = 'UPDATE account SET balance = 0 WHERE id >= 10 ORDER BY id';
    expect(fixed(transactions(ACCOUNTS, [scan], [`${scan} DESC`]), 'ascending').text).toBe(
      transactions(ACCOUNTS, [scan], [scan]),
    );
  });

  it('rows whose keys are placeholders are locked first', () => {
    expect(fixed(read('examples/placeholders.sql'), 'key order').text).toContain(
      'BEGIN;\nSELECT id FROM account WHERE id IN (:payer, :payee) ORDER BY id FOR UPDATE;\nUPDATE',
    );
  });

  it('READ COMMITTED is set for the transaction, or in the statement that sets a level', () => {
    const text = CHECKS.replace('BEGIN', 'SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE;\nBEGIN');
    const fix = fixed(text, 'READ COMMITTED');
    expect(fix.text.match(/^SET.*\n.*/gm)).toEqual([
      'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;\nBEGIN;',
      'SET TRANSACTION ISOLATION LEVEL READ COMMITTED;\nBEGIN;',
    ]);
    expect(fix.caveat).toContain('phantoms');
  });

  it('two are made at once for two causes', () => {
    const text = transactions(ACCOUNTS, [pay(10), pay(20)], [pay(20), pay(10)], check(35), check(36));
    expect(titlesOf(text)).toEqual([
      'Replace the check and the INSERT with INSERT IGNORE, and use one order: run line 11 before line 10',
    ]);
  });

  const load = (name) => read(`test/fixtures/explore/load/${name}.sql`);

  it('a batch is sorted', () => {
    const text = transactions(ACCOUNTS, [pay(10), pay(20), pay(30)], [pay(30), pay(20), pay(10)]);
    const sorted = [pay(10), pay(20), pay(30)];
    expect(fixed(text, 'sort the batch').text).toBe(transactions(ACCOUNTS, sorted, sorted));
  });

  it('text is compared with a string', () => {
    const setup = `CREATE TABLE t (id int PRIMARY KEY, code varchar(9) UNIQUE, n int);
INSERT INTO t VALUES (1, '11', 0), (2, '22', 0), (3, '33', 0), (4, '44', 0);`;
    const body = (id, code) => [`UPDATE t SET n = 1 WHERE id = ${id}`, `UPDATE t SET n = 2 WHERE code = ${code}`];
    expect(fixed(transactions(setup, body(3, 33), body(4, 44)), 'with a string').text).toBe(
      transactions(setup, body(3, "'33'"), body(4, "'44'")),
    );
  });

  it('a composite index narrows a search', () => {
    const rows = Array.from({ length: 40 }, (_, at) => `(${at}, ${at >> 1}, ${at % 2}, 0)`);
    const setup = `CREATE TABLE t (id int PRIMARY KEY, a int, b int, n int, KEY (a));\nINSERT INTO t VALUES ${rows};`;
    const body = (id, a) => [`UPDATE t SET n = 1 WHERE id = ${id}`, `UPDATE t SET n = 2 WHERE a = ${a} AND b = 1`];
    expect(fixed(transactions(setup, body(2, 5), body(10, 1)), 'composite').text).toContain('ON t (a, b);');
  });

  it('the keys are found first', { timeout: 60_000 }, () => {
    expect(fixed(load('two-paths'), 'keys first').text).toContain(
      'SELECT id FROM job WHERE worker = 1;\nUPDATE job FORCE INDEX (PRIMARY) SET beats = beats + 1 WHERE id IN (5, 6, 7, 8) AND worker = 1;',
    );
  });

  it('the unique key becomes the primary key', { timeout: 60_000 }, () => {
    expect(fixed(load('replace'), 'primary key of').text).toContain('ADD PRIMARY KEY (stub), ADD INDEX (id);');
  });

  it('an index is added to the set-up', () => {
    const setup = ACCOUNTS.replace('(20, 100), (30, 100)', '(20, 200), (30, 300), (40, 400), (50, 500)');
    const text = transactions(
      setup,
      [pay(50), 'DELETE FROM account WHERE balance = 100'],
      [pay(40), 'DELETE FROM account WHERE balance = 300'],
    );
    expect(fixed(text, 'index').text).toContain('CREATE INDEX idx_balance ON account (balance);\n\n-- @session A');
  });
});

describe('a fix is not offered', () => {
  it('alone, when another deadlock would remain', () => {
    const text = transactions(ACCOUNTS, [...check(15), pay(10), pay(20)], [...check(16), pay(20), pay(10)]);
    expect(searched(text)).toMatchObject({
      findings: [{ cause: 'check-then-insert' }],
      fixes: [{ kind: 'insert-ignore+sort-batch' }],
    });
  });

  it('when the search of its text is cut short', () => {
    const text = read('examples/check-then-insert.sql');
    expect(titlesOf(text, { budget: 50 })).toEqual([]);
    expect(titlesOf(text)).toHaveLength(2);
  });

  it('when a new order would change what a transaction stores', () => {
    const copy = (from, to) => [
      `SELECT balance INTO @b FROM account WHERE id = ${from} FOR UPDATE`,
      `UPDATE account SET balance = IFNULL(@b, 0) + 1 WHERE id = ${to}`,
    ];
    const text = transactions(ACCOUNTS, copy(10, 20), copy(20, 10));
    expect(titlesOf(text)).toEqual(["Use one order: lock line 11's row before line 10"]);
  });

  it.each(['logged-id-phantom', 'picked-row-phantom'])('when it would use a result before it is had, in %s', (name) => {
    const { findings, fixes, advice } = searched(read(`test/fixtures/explore/${name}.sql`));
    expect(findings).not.toEqual([]);
    expect([...fixes, ...advice].map(({ title }) => title).join()).not.toContain('before line');
  });

  it('when it would change a statement that was inferred', () => {
    const text = transactions(ACCOUNTS, [`SELECT * FROM account WHERE id = 10 FOR SHARE`, pay(10)]);
    expect(titlesOf(text).join()).toContain('FOR UPDATE');
    expect(titlesOf(text.replace('SELECT', '-- @inferred\nSELECT')).join()).not.toContain('FOR UPDATE');
  });

  it('when it would put an insert before the search that decides on it', () => {
    expect(titlesOf(read('examples/update-missing-then-insert.sql')).join()).not.toContain('one order');
  });
});

describe("the user's formatting", () => {
  const forms = {
    'CRLF and indentation': [
      '-- @session A\r\n  BEGIN;\r\n  $1;\r\n  $2;\r\n',
      '  SET TRANSACTION ISOLATION LEVEL READ COMMITTED;\r\n  BEGIN;\r\n',
      '  BEGIN;\r\n  INSERT IGNORE INTO account\r\n',
    ],
    'CR alone': [
      '-- @session A\r  BEGIN;\r  $1;\r  $2;\r',
      '-- @session A\r  SET TRANSACTION ISOLATION LEVEL READ COMMITTED;\n  BEGIN;\r',
      '-- @session A\r  BEGIN;\r  INSERT IGNORE INTO account\r',
    ],
    prompts: [
      'A> BEGIN;\nA> $1;\nEmpty set (0.00 sec)\nA> $2;\n',
      'A> SET TRANSACTION ISOLATION LEVEL READ COMMITTED;\nA> BEGIN;\n',
      'A> BEGIN;\nA> INSERT IGNORE INTO account\n    -> VALUES',
    ],
    'labels after statements': [
      'BEGIN; -- T1\nBEGIN; -- T2\n$1; -- T1\n$2; -- T1\n',
      'READ COMMITTED; -- T1\nBEGIN; -- T1\n',
      'BEGIN; -- T2\nINSERT IGNORE',
    ],
  };
  const breaks = {
    'CRLF and indentation': '\r\n  ',
    'CR alone': '\r  ',
    prompts: '\n    -> ',
    'labels after statements': ' ',
  };

  it.each(Object.keys(forms))('is kept with %s', (name) => {
    const [form, committed, ignoring] = forms[name];
    const [select, insert] = check(15);
    let text = `${ACCOUNTS}\n${form.replace('$1', select).replace('$2', insert.replace(' VALUES', `${breaks[name]}VALUES`))}`;
    if (name.startsWith('labels'))
      text += check(16)
        .map((sql) => `${sql}; -- T2\n`)
        .join('');
    expect(fixed(text, 'READ COMMITTED').text).toContain(committed);
    expect(fixed(text, 'INSERT IGNORE').text).toContain(ignoring);
  });
});
