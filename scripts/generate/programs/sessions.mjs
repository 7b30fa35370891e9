import { Statements } from './statements.mjs';

const LEVELS = ['READ COMMITTED', 'READ COMMITTED', 'SERIALIZABLE'];

/** Two or three sessions, in turns. */
export function writeSessions(dice, schema) {
  const level = dice.chance(35) ? [`SET SESSION TRANSACTION ISOLATION LEVEL ${dice.pick(LEVELS)}`] : [];
  const scripts = ['A', 'B', ...(dice.chance(25) ? ['C'] : [])].map((name) => ({
    name,
    statements: [...level, ...script(dice, schema, name)],
  }));
  const lines = [];
  for (let left = scripts; left.length > 0; left = left.filter(({ statements }) => statements.length > 0)) {
    const { name, statements } = dice.pick(left);
    lines.push(`-- @session ${name}`, ...statements.splice(0, 1 + dice.below(2)).map((sql) => `${sql};`));
  }
  return lines;
}

function script(dice, schema, name) {
  const writer = new Statements(dice, { ...schema, keys: [] });
  const work = dice.times(2, 4, () => step(dice, writer)).flat();
  const shown = `SELECT * FROM ${writer.table().name} ORDER BY id`;
  const xid = `'${name}'`;
  return dice.weighted(
    [16, () => ['BEGIN', ...work, dice.pick(['COMMIT', 'COMMIT', 'ROLLBACK']), shown]],
    [2, () => ['SET autocommit = 0', ...work, 'COMMIT', shown]],
    [2, () => [...work, shown]],
    [1, () => [`XA START ${xid}`, ...work, `XA END ${xid}`, `XA COMMIT ${xid} ONE PHASE`, shown]],
    [name === 'A' ? 0 : 3, () => maintenance(dice, writer)],
  );
}

function step(dice, writer) {
  const calls = writer.reach.functions.length > 0 ? 1 : 0;
  return dice.weighted(
    [12, () => writer.change()],
    [7, () => [writer.procedureCall('@r'), ...(dice.chance(30) ? ['SELECT @r'] : [])]],
    [2, () => `SELECT * FROM ${writer.readable().name} WHERE ${writer.where()} ORDER BY id${writer.locking()}`],
    [2 * calls, () => `SELECT ${writer.call()}`],
    [calls, () => `SET @x = ${writer.call()}`],
    [calls, () => `SELECT id, ${writer.call('id')} FROM ${writer.table().name} WHERE id <= 20${writer.locking()}`],
    [calls, () => `SELECT id FROM ${writer.table().name} WHERE id = ${writer.call()} + 10${writer.locking()}`],
    [1, () => `SELECT GET_LOCK('${dice.pick(['x', 'y'])}', ${dice.pick([0, 600])})`],
  );
}

/** What waits for the metadata locks that others took in advance. */
function maintenance(dice, writer) {
  const { name } = writer.table();
  const { triggers, functions, procedures } = writer.reach;
  return dice.weighted(
    [3, () => [`LOCK TABLES ${name} WRITE`, `UPDATE ${name} SET v = v + 1 WHERE id = 10`, 'UNLOCK TABLES']],
    [1, () => [`LOCK TABLES ${name} READ`, 'UNLOCK TABLES']],
    [2, () => [`ALTER TABLE ${name} ALTER v SET DEFAULT 7`]],
    [Math.min(triggers.length, 1), () => [`DROP TRIGGER ${dice.pick(triggers).name}`]],
    [Math.min(functions.length, 1), () => [`DROP FUNCTION ${dice.pick(functions).name}`]],
    [1, () => [`DROP PROCEDURE ${dice.pick(procedures).name}`]],
  );
}
