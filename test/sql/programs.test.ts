import { expect, test } from 'vitest';
import { printExpression, programExtent } from '../../server/sql/index.js';
import { read } from './helper.js';

const procedure = (body: string) => read(`CREATE PROCEDURE p(a int) ${body}`);

// The codes are those of MySQL 8.4.2.
test.each([
  ['LEAVE x', 1308],
  ['x: BEGIN ITERATE x; END', 1308],
  ['x: BEGIN DECLARE EXIT HANDLER FOR 1062 LEAVE x; END', 1308],
  ['x: BEGIN x: BEGIN END; END', 1309],
  ['x: BEGIN END y', 1310],
  ['BEGIN DECLARE b int; DECLARE B int; END', 1331],
  ['BEGIN DECLARE c CURSOR FOR SELECT 1; DECLARE b int; END', 1337],
  ['BEGIN DECLARE CONTINUE HANDLER FOR 1062 BEGIN END; DECLARE c CURSOR FOR SELECT 1; END', 1338],
  ['BEGIN DECLARE CONTINUE HANDLER FOR nothing BEGIN END; END', 1319],
  ['BEGIN DECLARE CONTINUE HANDLER FOR 1062, 1062 BEGIN END; END', 1413],
  ["SIGNAL SQLSTATE '00000'", 1407],
  ['BEGIN DECLARE c CONDITION FOR 1062; SIGNAL c; END', 1646],
  ['OPEN c', 1324],
  ['SELECT 1 INTO b', 1327],
  ['RETURN 1', 1313],
  ['LOCK TABLES t WRITE', 1314],
  ['BEGIN SET a = 1;', 1064],
  ['IF a THEN SET a = 1;', 1064],
  ['BEGIN HANDLER t OPEN;', 1064],
])('the body %s is error %i', (body, code) => {
  expect(procedure(body)).toMatchObject({ kind: 'invalid', code });
});

test.each([
  ['FUNCTION f() RETURNS int BEGIN END', 1320],
  ['FUNCTION f() RETURNS int BEGIN SELECT 1; RETURN 1; END', 1415],
  ['FUNCTION f() RETURNS int BEGIN COMMIT; RETURN 1; END', 1422],
  ["FUNCTION f() RETURNS int BEGIN PREPARE s FROM 'x'; RETURN 1; END", 1336],
  ['TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET @a = OLD.id', 1363],
  ['TRIGGER g AFTER INSERT ON t FOR EACH ROW SET NEW.id = 1', 1362],
])('CREATE %s is error %i', (text, code) => {
  expect(read(`CREATE ${text}`)).toMatchObject({ kind: 'invalid', code });
});

test('a variable hides a column of its name, but not a qualified one or the target of an UPDATE', () => {
  const { statement } = procedure('UPDATE t SET a = a WHERE t.a = 1 LIMIT a').body;
  expect(statement.assignments).toMatchObject([{ column: { kind: 'column' }, value: { place: 0 } }]);
  expect(statement.where.left.kind).toBe('column');
  expect(statement.limit.count.place).toBe(0);
  expect(printExpression(statement.assignments[0].value)).toBe('a');
});

test('what is not modelled spoils only its own statement or condition', () => {
  const { body } = procedure(
    "again:LOOP HANDLER t OPEN; IF CASE WHEN MATCH (x) AGAINST ('y') THEN 1 END THEN LEAVE again; END IF; END LOOP",
  ).body;
  expect(body[0].statement).toMatchObject({ kind: 'unmodelled', what: 'HANDLER' });
  expect(body[1].branches).toMatchObject([{ when: { expression: { kind: 'unmodelled' } }, body: [{ kind: 'leave' }] }]);
});

test.each([
  ['CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.begin = NOW()', false],
  ['CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW IF NEW.a THEN SET NEW.end = 1; END IF', true],
  ['CREATE DEFINER = a@b PROCEDURE p() x: BEGIN SELECT begin, end FROM t; nonsense here; END x', true],
  ['CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO BEGIN DO CASE WHEN 1 THEN 2 END; END', true],
])('%s ends where its outline does', (sql, compound) => {
  expect(programExtent(`${sql};\nSELECT 1; END;`)).toEqual({ end: sql.length, compound });
});
