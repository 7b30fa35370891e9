import { expect, test } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { Analyzer } from '../../server/analysis/index.js';
import { folderWith, locklens } from './helper.js';

const SCHEMA = `CREATE TABLE shop (id int PRIMARY KEY, name varchar(40), note int);
CREATE TABLE sale (id int PRIMARY KEY, shop int, buyer int, FOREIGN KEY (shop) REFERENCES shop (id));
`;
const analyze = (sql, server = '8.4') => new Analyzer().analyze(SCHEMA + sql, { migrations: 'detect', server });
const told = ({ findings }) => findings.flatMap(({ line, code }) => (code === 'assumed' ? [] : `${line} ${code}`));

test.each([
  ['ALTER TABLE sale ADD n int', '8.4', 'online-ddl', 'Instant'],
  ['ALTER TABLE sale ADD n int', '5.7', 'online-ddl', 'rebuilds sale while reads and writes go on'],
  ['ALTER TABLE shop ADD n int', '8.4', 'online-ddl', 'also needs sale to itself'],
  ['CREATE INDEX b ON sale (buyer)', '8.4', 'online-ddl', 'builds an index on sale while'],
  ['ALTER TABLE shop MODIFY name varchar(80)', '8.4', 'blocking-ddl', 'name grows past 255 bytes'],
  ['ALTER TABLE sale ADD INDEX (buyer), LOCK=EXCLUSIVE', '8.4', 'blocking-ddl', 'blocks reads and writes'],
  ['OPTIMIZE TABLE sale', '8.4', 'online-ddl', 'rebuilds sale'],
  ['ALTER TABLE shop MODIFY id bigint', '8.4', 'statement-error', 'Error 3780'],
  ['ALTER TABLE sale MODIFY buyer bigint, ALGORITHM=INPLACE', '8.4', 'statement-error', 'Error 1846'],
])('%s on %s is %s', (sql, server, code, words) => {
  expect(analyze(`${sql};`, server).findings).toMatchObject([
    { line: 3, code, message: expect.stringContaining(words) },
  ]);
});

test.each([
  ['ALTER TABLE sale ADD n int, ALGORITHM = COPY;', 'ALTER TABLE sale ADD n int;'],
  ['ALTER TABLE sale LOCK=SHARED, ADD INDEX (buyer);', 'ALTER TABLE sale ADD INDEX (buyer);'],
  ['CREATE INDEX b ON sale (buyer) ALGORITHM=COPY LOCK=SHARED;', 'CREATE INDEX b ON sale (buyer);'],
  ['ALTER TABLE sale ADD n int AS (id + 1) STORED;', 'ALTER TABLE sale ADD n int AS (id + 1) VIRTUAL;'],
  [
    'ALTER TABLE sale ADD FOREIGN KEY (buyer) REFERENCES shop (id);',
    'SET foreign_key_checks = 0;\nALTER TABLE sale ADD FOREIGN KEY (buyer) REFERENCES shop (id);\nSET foreign_key_checks = 1;',
  ],
  [
    'ALTER TABLE sale ADD n int AS (id + 1), ADD o decimal(8,2), ADD INDEX (buyer);',
    'ALTER TABLE sale ADD n int AS (id + 1);\nALTER TABLE sale ADD o decimal(8,2);\nALTER TABLE sale ADD INDEX (buyer);',
  ],
])('%s has a safer form', (sql, safer) => {
  const [{ code, fixes }] = analyze(sql).findings;
  expect([code, applyEdits(SCHEMA + sql, fixes[0].edits)]).toEqual(['blocking-ddl', SCHEMA + safer]);
  expect(analyze(safer).findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
});

test('a form that still blocks is no fix', () => {
  const [{ fixes, message }] = analyze('ALTER TABLE sale MODIFY buyer bigint, ADD n int, ALGORITHM=COPY;').findings;
  expect([fixes, message]).toEqual([undefined, expect.stringContaining('fill it in batches')]);
});

test('changes that only finish the tables of a transaction are no migration', () => {
  expect(analyze('ALTER TABLE sale MODIFY buyer bigint;\nBEGIN;\nDELETE FROM sale;').isMigration).toBe(false);
});

const SERIES = {
  'db/1_start.sql': `${SCHEMA}ALTER TABLE sale ADD FOREIGN KEY (buyer) REFERENCES shop (id);`,
  'db/2_code.sql': '-- +goose Up\nALTER TABLE shop ADD code varchar(10);\n-- +goose Down\nALTER TABLE shop DROP code;',
  'db/10_widen.sql': 'ALTER TABLE shop MODIFY code varchar(20);\nALTER TABLE shop MODIFY note bigint;',
  'db/11_drop.sql': 'ALTER TABLE shop DROP code;',
  'schema.sql': SCHEMA,
};

test('a migration runs on what the earlier ones leave, and fails the check if it blocks', () => {
  const { status, json } = locklens(['check', '--json', 'db/10_widen.sql'], { cwd: folderWith(SERIES) });
  expect([status, told(json()[0])]).toEqual([1, ['1 online-ddl', '2 blocking-ddl']]);
  expect(json()[0].findings[0].message).toBe(
    'The tables are as 2 files leave them, from db/1_start.sql to db/2_code.sql.',
  );
});

test('--migrations checks a folder, where a new table blocks nobody and the way back is left out', () => {
  const cwd = folderWith(SERIES);
  const results = locklens(['check', '--json', '--migrations', 'db'], { cwd }).json();
  expect(Object.fromEntries(results.map((result) => [result.file.slice(3), told(result)]))).toEqual({
    '1_start.sql': ['1 online-ddl', '2 online-ddl', '3 online-ddl'],
    '2_code.sql': ['2 online-ddl'],
    '10_widen.sql': ['1 online-ddl', '2 blocking-ddl'],
    '11_drop.sql': ['1 online-ddl'],
  });
  expect(locklens(['check', 'db'], { cwd }).stderr).toContain('No transcript');
});

test('the tables can come from --schema, and one that is nowhere is an error', () => {
  const cwd = folderWith({ 'dump.txt': SCHEMA, 'change.sql': 'ALTER TABLE sale MODIFY buyer bigint;' });
  expect(locklens(['check', '--schema', 'dump.txt', 'change.sql'], { cwd }).stdout).toContain(
    '1 of 1 change blocks writes.',
  );
  expect(told(locklens(['check', '--json', 'change.sql'], { cwd }).json()[0])).toEqual(['1 missing-table']);
});
