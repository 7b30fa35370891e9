import { expect, test } from 'vitest';
import { stepsOf, traceOf } from './helper.js';

const table = (name) => `CREATE TABLE ${name} (id int PRIMARY KEY);\nINSERT INTO ${name} VALUES (1);\n`;

test.each([
  ['a schema that only a statement names', table('t'), 'shop.t'],
  ['a schema that only the table names', `CREATE DATABASE shop;\n${table('shop.t')}`, 't'],
  ['another name for a schema that was never created', `USE shop;\n${table('t')}`, 'shop_live.t'],
])('a table is found in spite of %s', (_, setup, name) => {
  const [{ outcome }] = stepsOf(`${setup}-- @session A\nSELECT * FROM ${name};`);
  expect(outcome.rows).toEqual([['1']]);
});

test('a schema that was created has only its own tables', () => {
  const [{ outcome }] = stepsOf(`${table('t')}CREATE DATABASE shop;\n-- @session A\nSELECT * FROM shop.t;`);
  expect(outcome).toMatchObject({ code: 1146, message: "Table 'shop.t' doesn't exist" });
});

test('the lock rows of a second table of one name give its schema', () => {
  const steps = stepsOf(`${table('t')}${table('shop.t')}-- @session A\nBEGIN;\nDELETE FROM t;\nDELETE FROM shop.t;`);
  const intentions = steps.at(-1).locks.filter(({ mode }) => mode === 'IX');
  expect(intentions.map(({ schema, table }) => [schema, table])).toEqual([
    [undefined, 't'],
    ['shop', 't'],
  ]);
});

test('only the locks taken through a view name it', () => {
  const view = 'CREATE VIEW v AS SELECT id FROM t';
  const { steps, definitions } = traceOf(
    `${table('t')}${table('u')}${view};\n-- @session A\nSELECT * FROM v JOIN u USING (id) WHERE id = 1 FOR UPDATE;`,
  );
  const locks = steps[0].execution.locks.filter(({ kind }) => kind === 'record');
  expect(locks.map(({ address, within }) => [address.table.name, within?.name])).toEqual([
    ['t', 'v'],
    ['u', undefined],
  ]);
  expect(definitions.get(view).line).toBe(5);
});
