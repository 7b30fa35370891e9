import { expect, test } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { check } from '../../server/analysis/check.js';
import { Analyzer } from '../../server/analysis/index.js';
import { dialectNamed } from '../../server/dialect/index.js';
import { planHints } from '../../server/explore/index.js';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, owner int, v int, KEY owner (owner), KEY v (v));';
const fileWith = (rows, size = '') => `${TABLE}
INSERT INTO t VALUES ${rows};
${size}
-- @session A
BEGIN;
UPDATE t SET v = v WHERE id = 30;
UPDATE t SET v = v WHERE owner = 2;
COMMIT;
-- @session B
BEGIN;
UPDATE t SET v = v WHERE id = 10;
UPDATE t SET v = v WHERE id = 30;
COMMIT;
`;
const FEW = '(10, 1, 0), (20, 2, 0), (30, 3, 0)';
const checked = (text) => check(new Analyzer().analyze(text));
const byPlan = (text) => checked(text).findings.filter(({ code }) => code === 'plan-dependent-deadlock');

test('a deadlock that needs a scan is a note that names the plan, and its witness deadlocks', () => {
  const [found] = byPlan(fileWith(FEW));
  expect(found.severity).toBe('info');
  expect(found.message).toMatch(/^These sessions can deadlock if MySQL chooses a scan of t for line 7\./);
  expect(checked(found.witness).verdict).toBe('deadlocks');
});

test('its fix forces the index, and leaves no plan that deadlocks', () => {
  const text = fileWith(FEW);
  const fixed = applyEdits(text, byPlan(text)[0].fixes[0].edits);
  expect(fixed).toContain('UPDATE t FORCE INDEX (owner) SET v = v WHERE owner = 2;');
  expect(checked(fixed).verdict).toBe('safe');
});

test('it is a warning when the statistics are close to that plan', () => {
  const others = (share) => Array.from({ length: 100 }, (_, i) => `(${100 + i}, ${i < share ? 2 : 100 + i}, 0)`);
  const severityAt = (share) => byPlan(fileWith(`${FEW}, ${others(share)}`, '-- @rows t = 1000000'))[0].severity;
  expect([severityAt(0), severityAt(10)]).toEqual(['info', 'warning']);
});

test.each([
  ['8.4', 'owner', 'SELECT * FROM t AS a WHERE v = 1', 'SELECT * FROM t AS a FORCE INDEX (owner) WHERE v = 1'],
  ['8.4', 'scan', 'UPDATE t SET v = 1', 'UPDATE t USE INDEX () SET v = 1'],
  ['8.4', 'owner', 'DELETE FROM t LIMIT 1', 'DELETE /*+ INDEX(t owner) */ FROM t LIMIT 1'],
  ['8.4', 'owner, v', 'UPDATE t SET v = 1', 'UPDATE /*+ INDEX_MERGE(t owner, v) */ t FORCE INDEX (owner, v) SET v = 1'],
  [
    '8.4',
    'b.v, a.scan',
    'SELECT 1 FROM t a, t b',
    'SELECT /*+ JOIN_ORDER(b, a) */ 1 FROM t a USE INDEX (), t b FORCE INDEX (v)',
  ],
  ['5.7', 'owner', 'DELETE FROM t', 'DELETE t FROM t FORCE INDEX (owner)'],
  ['5.7', 'owner', 'DELETE FROM t LIMIT 1', undefined],
])('on %s, @index %s is written into %s', (server, pin, sql, hinted) => {
  const edits = planHints(sql, pin, new Analyzer().analyze(TABLE).setup.database, dialectNamed(server));
  expect(edits && applyEdits(sql, edits)).toBe(hinted);
});
