import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dialectNamed, VERSION_NAMES } from '../../server/dialect/index.js';
import { annotate } from '../engine/helper.js';

const SERVER = new URL('../../server/', import.meta.url);
const sources = readdirSync(SERVER, { recursive: true })
  .map((name) => name.replaceAll('\\', '/'))
  .filter((name) => name.endsWith('.ts') && !name.startsWith('dialect/'))
  .map((name) => ({
    name,
    code: readFileSync(new URL(name, SERVER), 'utf8').replace(/\/\*\*[\s\S]*?\*\/|\/\/ .*/g, ''),
  }));

const rulesOf = (server) =>
  Object.entries(dialectNamed(server)).flatMap(([group, rules]) =>
    typeof rules === 'object'
      ? Object.entries(rules).flatMap(([name, holds]) => (typeof holds === 'boolean' ? { group, name, holds } : []))
      : [],
  );

test('every rule is read', () => {
  const words = new Set(sources.flatMap(({ code }) => code.match(/(?<=[.'{,] ?)\w+/g) ?? []));
  expect(rulesOf('8.4').length).toBeGreaterThan(80);
  expect(rulesOf('8.4').filter(({ name }) => !words.has(name))).toEqual([]);
});

test('no two rules share a name', () => {
  const names = rulesOf('8.4').map(({ name }) => name);
  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
});

test('every rule tells some servers apart', () => {
  const servers = [...VERSION_NAMES, '8.0.19', '9.3.0'].map(rulesOf);
  const isConstant = ({ holds }, at) => servers.every((rules) => rules[at].holds === holds);
  expect(servers[0].filter(isConstant)).toEqual([]);
});

// live/ speaks to real servers, which may be of a release that has no dialect.
test('nothing outside the dialects tests a release number or a family', () => {
  const comparison = /\b(?:dialect|release)\.(?:number\s*[<>]|family\s*[!=]==)/;
  const offenders = sources.filter(({ name, code }) => !name.startsWith('live/') && comparison.test(code));
  expect(offenders.map(({ name }) => name)).toEqual([]);
});

test.each([
  ['5.6', 'ok 1'],
  ['5.7', 'waiting'],
])('on %s, a hint that rules out the range leaves another row: %s', (server, outcome) => {
  const sql = `CREATE TABLE t (id int PRIMARY KEY, n int);
    INSERT INTO t VALUES (1,0),(2,0),(3,0),(4,0),(5,0),(6,0),(7,0),(8,0);
    -- @session A
    BEGIN;
    SELECT /*+ NO_RANGE_OPTIMIZATION(t PRIMARY) */ * FROM t WHERE id > 6 FOR UPDATE;
    -- @session B
    UPDATE t SET n = 1 WHERE id = 1; -- => ${outcome}`;
  expect(annotate(sql, server)).toBe(sql);
});
