import { expect, test } from 'vitest';
import { analyze } from '../../server/api.js';
import { advise, sessions, TABLE } from './helper.js';

const SETUP = `${TABLE}
CREATE TABLE total (id int PRIMARY KEY, n int);
INSERT INTO total VALUES (1, 0);
DELIMITER $$
CREATE PROCEDURE add_one()
BEGIN
  UPDATE total SET n = n + 1 WHERE id = 1;
END$$
CREATE TRIGGER tally AFTER UPDATE ON t FOR EACH ROW
  UPDATE total SET n = n + 1 WHERE id = 1$$
DELIMITER ;`;

test('a hint names the trigger that locks or waits, and not the procedure that its CALL names', () => {
  const steps = ['A: UPDATE t SET d = 1 WHERE id = 10', 'B: UPDATE t SET d = 1 WHERE id = 20', 'C: CALL add_one()'];
  const { headline } = advise(sessions(steps, SETUP));
  expect(headline('d = 1 WHERE id = 10')).toMatch(/\(trigger tally\)$/);
  expect(headline('id = 20')).toBe('waits for A: row 1 (trigger tally)');
  expect(headline('CALL')).not.toContain('add_one');
});

test("a wait is told with the lines of the programs' bodies", () => {
  const { only } = advise(sessions(['A: CALL add_one()', 'B: UPDATE t SET d = 1 WHERE id = 20'], SETUP));
  expect(only('blocked').message).toMatch(
    /^B, in trigger tally \(line 11\), needs .* in procedure add_one \(line 8\)\./,
  );
});

test('a cycle of named locks is not told as a rollback', () => {
  const get = (name) => `SELECT GET_LOCK('${name}', 10)`;
  const { message, cause } = advise(
    sessions([`A: ${get('x')}`, `B: ${get('y')}`, `A: ${get('y')}`, `B: ${get('x')}`]),
  ).only('deadlock');
  expect(message).toContain("fails B's GET_LOCK() with error 3058");
  expect(message).toContain("A needs the named lock 'y', but B holds it");
  expect(cause).toBe('opposite-order');
});

const HOLDS_NAME = ["A: SELECT GET_LOCK('x', 10)", 'A: UPDATE t SET d = 1 WHERE id = 10'];
const HOLDS_ROW = ['B: UPDATE t SET d = 2 WHERE id = 10', "B: SELECT GET_LOCK('x', 10)"];

test('a cycle of a named lock and a row lock is reported, though both statements go on waiting', () => {
  const { only, analysis } = advise(sessions([HOLDS_NAME[0], ...HOLDS_ROW, HOLDS_NAME[1]]));
  expect(only('undetected-deadlock')).toMatchObject({ cause: 'mixed-locks', message: /does not notice/ });
  expect(analysis.trace.steps.filter(({ execution }) => execution.outcome.status === 'waiting')).toHaveLength(2);
});

test('the search finds that cycle in another order', () => {
  const { findings } = analyze(sessions([...HOLDS_NAME, 'A: COMMIT', "A: DO RELEASE_LOCK('x')", ...HOLDS_ROW]), {
    budget: 20_000,
  });
  expect(findings).toMatchObject([{ code: 'potential-deadlock', cause: 'mixed-locks' }]);
});
