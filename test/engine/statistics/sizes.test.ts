import { describe, expect, test } from 'vitest';
import { headline } from '../../../server/advice/explain/summary.js';
import { applyEdits } from '../../../server/advice/finding.js';
import { Analyzer } from '../../../server/analysis/index.js';
import { readTranscript, writeTranscript } from '../../../server/transcript/index.js';

const TABLE = `CREATE TABLE parcel (id int PRIMARY KEY, depot int NOT NULL, state varchar(10) NOT NULL, created int NOT NULL,
  note int NOT NULL DEFAULT 0, KEY by_depot (depot), KEY by_state (state), KEY by_created (created));`;
const rowsOf = (count, row) =>
  `INSERT INTO parcel (id, depot, state, created) VALUES ${Array.from({ length: count }, (_, i) => `(${row(i + 1)})`)};`;
const FIVE = `${TABLE}\n${rowsOf(5, (i) => `${i}, ${i}, '${i < 5 ? 'done' : 'new'}', ${i * 100}`)}`;
const SAMPLE = `${TABLE}\n${rowsOf(400, (i) => `${i * 10}, ${i % 23}, '${i % 40 ? 'done' : 'new'}', ${i}`)}\n-- @rows parcel = 2.4 million`;

function read(setup, sql) {
  const analysis = new Analyzer().analyze(`${setup}\n-- @session A\nBEGIN;\n${sql};\n`);
  const { execution } = analysis.trace.steps.at(-1);
  const indexes = [
    ...new Set(execution.locks.flatMap((lock) => (lock.kind === 'record' ? lock.address.index.name : []))),
  ];
  return {
    analysis,
    plan: execution.plans.map(({ access, index }) => `${access} ${index.name}`).join(', '),
    indexes: indexes.sort(),
    hint: headline(analysis.trace, execution),
    found: (code) => analysis.findings.filter((finding) => finding.code === code),
  };
}

describe('with a size', () => {
  test('a DELETE of old rows scans once they are many, and the hint speaks at that size', () => {
    expect(read(SAMPLE, 'DELETE FROM parcel WHERE created <= 20')).toMatchObject({
      plan: 'range by_created',
      hint: 'locks about 120,000 rows',
    });
    expect(read(SAMPLE, 'DELETE FROM parcel WHERE created <= 100')).toMatchObject({
      plan: 'table-scan PRIMARY',
      hint: 'locks the whole table, 2.4 million rows',
    });
  });

  test('a queue that sorts locks every ready row, and the index that is offered ends it', () => {
    const queue = "SELECT * FROM parcel WHERE state = 'new' ORDER BY note LIMIT 1 FOR UPDATE SKIP LOCKED";
    const { analysis, hint, found } = read(SAMPLE, queue);
    expect(hint).toBe('locks about 60,000 rows to return 1');
    const [{ fixes }] = found('excess-locks');
    expect(fixes[0].title).toBe('Add an index on parcel (state, note)');
    const fixed = new Analyzer().analyze(applyEdits(analysis.text, fixes[0].edits));
    expect(fixed.findings.map(({ code }) => code)).not.toContain('excess-locks');
    expect(fixed.trace.steps.at(-1).execution.locks.filter(({ kind }) => kind === 'record')).toHaveLength(2);
  });

  test('a key that the sample lacks is pointed out', () => {
    expect(read(SAMPLE, 'DELETE FROM parcel WHERE id = 15').found('assumed')).toHaveLength(1);
    expect(read(SAMPLE, 'DELETE FROM parcel WHERE id = 20').found('assumed')).toEqual([]);
  });

  test.each([
    ['-- @rows parcels = 100', 'The set-up has no table parcels.'],
    ['-- @rows parcel = many', 'Write this as "-- @rows TABLE = N", for example "-- @rows orders = 2400000".'],
    ['-- @rows parcel = 9\n-- @cardinality parcel.k = 3', 'parcel has no index k.'],
    ['-- @pages parcel = 9', 'This counts only once the size of parcel is known. Add -- @rows parcel = N.'],
  ])('%s is refused', (directive, message) => {
    expect(read(`${FIVE}\n${directive}`, 'SELECT 1').found('directive')).toMatchObject([{ message }]);
  });
});

describe('pasted statistics', () => {
  const STATUS = `mysql> SHOW TABLE STATUS LIKE 'parcel'\\G
*************************** 1. row ***************************
           Name: parcel
         Engine: InnoDB
           Rows: 50376
    Data_length: 2637824
1 row in set (0.01 sec)
`;
  const INDEXES = `mysql> SHOW INDEX FROM parcel;
+--------+----------+--------------+-------------+-------------+
| Table  | Key_name | Seq_in_index | Column_name | Cardinality |
+--------+----------+--------------+-------------+-------------+
| parcel | PRIMARY  |            1 | id          |       50376 |
| parcel | by_depot |            1 | depot       |           2 |
+--------+----------+--------------+-------------+-------------+
`;
  const histogram = (
    done,
  ) => `mysql> SELECT HISTOGRAM FROM information_schema.COLUMN_STATISTICS WHERE TABLE_NAME = 'parcel' AND COLUMN_NAME = 'state'\\G
*************************** 1. row ***************************
HISTOGRAM: {"buckets": [["base64:type254:ZG9uZQ==", ${done}], ["base64:type254:bmV3", 1.0]], "null-values": 0.0}
`;
  const BY_DEPOT = 'UPDATE parcel SET note = 1 WHERE depot = 3';

  test('SHOW TABLE STATUS gives the size, and SHOW INDEX the distinct values', () => {
    expect(read(`${FIVE}\n${STATUS}`, 'UPDATE parcel SET note = 1').hint).toBe('locks the whole table, 50,000 rows');
    expect(read(`${FIVE}\n${STATUS}`, BY_DEPOT).plan).toBe('range by_depot');
    expect(read(`${FIVE}\n${INDEXES}`, BY_DEPOT).plan).toBe('table-scan PRIMARY');
  });

  test('a histogram tells the rare value from the common one', () => {
    const planFor = (done) =>
      read(`${FIVE}\n${STATUS}${histogram(done)}`, "DELETE FROM parcel WHERE state = 'done'").plan;
    expect([planFor(0.01), planFor(0.9)]).toEqual(['range by_state', 'table-scan PRIMARY']);
  });

  test('the plain form keeps them, and they are no steps', () => {
    const pasted = readTranscript(`${FIVE}\n${STATUS}${INDEXES}${histogram(0.5)}`);
    const facts = ({ sizes }) => sizes.map(({ line, span, pasted, ...fact }) => fact);
    expect(facts(pasted)).toHaveLength(5);
    expect(facts(readTranscript(writeTranscript(pasted)))).toEqual(facts(pasted));
    expect(pasted.script).toEqual([]);
  });
});

describe('a pinned plan', () => {
  const SQL = "SELECT * FROM parcel WHERE depot = 5 AND state = 'new'";
  const MERGED = ['PRIMARY', 'by_depot', 'by_state'];
  const vertical = (text) =>
    `*************************** 1. row ***************************\nEXPLAIN: ${text}\n1 row in set (0.00 sec)`;
  const boxed = (text) => `+---------+\n| EXPLAIN |\n+---------+\n| ${text} |\n+---------+\n1 row in set (0.00 sec)`;
  const TREE = `-> Filter: ((parcel.state = 'new') and (parcel.depot = 7))  (cost=18.7 rows=43)
    -> Intersect rows sorted by row ID  (cost=18.7 rows=43.9)
        -> Index range scan on parcel using by_depot over (depot = 7)  (cost=0.477 rows=932)
        -> Index range scan on parcel using by_state over (state = 'new')  (cost=3.56 rows=2373)
`;
  const json = (value) => JSON.stringify(value, null, 2);
  const FIRST = json({
    query_block: { table: { table_name: 'parcel', access_type: 'index_merge', key: 'intersect(by_depot,by_state)' } },
  });
  const SECOND = json({
    inputs: ['by_depot', 'by_state'].map((index_name) => ({
      alias: 'parcel',
      table_name: 'parcel',
      access_type: 'index',
      index_name,
    })),
  });

  test.each([
    ['-- @index by_depot, by_state', MERGED],
    ['-- @index scan', ['PRIMARY']],
    ['-- @index parcel.by_state', ['PRIMARY', 'by_state']],
  ])('%s', (directive, indexes) => {
    expect(read(FIVE, `${directive}\n${SQL} FOR UPDATE`).indexes).toEqual(indexes);
  });

  test('of a join gives its order too', () => {
    const planOf = (pin) =>
      read(FIVE, `-- @index ${pin}\nSELECT * FROM parcel a JOIN parcel b ON b.depot = a.created FOR UPDATE`).plan;
    expect(planOf('a.scan, b.by_depot')).toBe('table-scan PRIMARY, ref by_depot');
    expect(planOf('b.scan, a.by_created')).toBe('table-scan PRIMARY, ref by_created');
  });

  test('with an index that is not there is reported', () => {
    expect(read(FIVE, `-- @index by_nothing\n${SQL}`).found('directive')).toMatchObject([
      { message: expect.stringContaining('by_nothing') },
    ]);
  });

  test.each([
    [
      'a table',
      '',
      '+----+--------+-------------+-------------------+\n| id | table  | type        | key               |\n+----+--------+-------------+-------------------+\n|  1 | parcel | index_merge | by_depot,by_state |\n+----+--------+-------------+-------------------+',
    ],
    ['a tree', 'FORMAT=TREE ', boxed(TREE)],
    ['a vertical tree', 'ANALYZE ', vertical(TREE)],
    ['a bare tree', 'FORMAT=TREE ', TREE],
    ['JSON', 'FORMAT=JSON ', boxed(FIRST)],
    ['the second JSON', 'FORMAT=JSON ', vertical(SECOND)],
  ])('comes from an EXPLAIN as %s, for other values too', (_, format, output) => {
    const { indexes, analysis } = read(
      `${FIVE}\nmysql> EXPLAIN ${format}${SQL.replace('5', '7')};\n${output}\n`,
      `${SQL} FOR UPDATE`,
    );
    expect(indexes).toEqual(MERGED);
    expect(analysis.findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
  });
});

describe('with no size', () => {
  const doubtOf = (sql) => read(FIVE, sql).found('plan-may-differ')[0];

  test('a range may become a scan, at about the share where 8.4 turns', () => {
    expect(doubtOf('DELETE FROM parcel WHERE created < 150').message).toMatch(
      /^If more than about 1[45]% of the rows of parcel match, MySQL chooses a scan of parcel, which locks every row and gap/,
    );
  });

  test('two conditions may bring the other index, a merge or a scan', () => {
    const { fixes } = doubtOf("UPDATE parcel SET note = 1 WHERE depot = 5 AND state = 'done'");
    expect(fixes.map(({ edits }) => edits[0].text.trim()).sort()).toEqual([
      '-- @index by_depot, by_state',
      '-- @index by_state',
      '-- @index scan',
    ]);
  });

  test.each([
    'DELETE FROM parcel WHERE id = 2',
    'DELETE FROM parcel WHERE id = 2 AND depot = 2',
    'SELECT * FROM parcel WHERE created < 150',
  ])('nothing is said of %s', (sql) => expect(doubtOf(sql)).toBeUndefined());

  test('it is for the hover alone unless a wait would change', () => {
    const old = 'DELETE FROM parcel WHERE created < 150;\n-- @session B\n';
    expect(doubtOf(`${old}DELETE FROM parcel WHERE id = 1`).quiet).toBe(true);
    expect(doubtOf(`${old}DELETE FROM parcel WHERE id = 4`).quiet).toBeUndefined();
  });
});
