import { Body } from './bodies.mjs';

/** Programs are written from the last table up, and mostly use only the tables below their own, so few meet error 1442. */
export function writeSchema(dice) {
  const tables = dice.times(3, 4, (at) => ({ name: `t${at}`, numbered: dice.chance(40) }));
  const lines = tables.toReversed().flatMap((table, at, made) => tableLines(dice, table, made[at - 1]));
  const schema = { tables, views: [], functions: [], procedures: [], triggers: [] };
  const programs = [];
  for (let level = tables.length - 1; level >= 0; level--) {
    const reach = (keys, from) => ({
      tables: tables.slice(dice.chance(4) ? 0 : from),
      views: schema.views.filter((view) => view.level >= from),
      functions: schema.functions.filter((routine) => routine.level >= from),
      procedures: schema.procedures.filter((routine) => routine.level >= from && !routine.standsAlone),
      keys,
    });
    if (dice.chance(35)) lines.push(view(dice, schema, level));
    if (level < tables.length - 1)
      programs.push(...triggers(dice, schema, tables[level], (keys) => reach(keys, level + 1)));
    if (level > 0 && dice.chance(45)) programs.push(storedFunction(dice, schema, level, reach(['a'], level)));
    if (level === 0 || dice.chance(40)) programs.push(procedure(dice, schema, level, reach(['a', 'b'], level)));
  }
  return { schema, lines: [...lines, 'DELIMITER $$', ...programs.map((text) => `${text}$$`), 'DELIMITER ;'] };
}

function tableLines(dice, { name, numbered }, parent) {
  const cascade = dice.pick(['', ' ON DELETE CASCADE']);
  const foreignKey = parent && dice.chance(15) ? `, FOREIGN KEY (k) REFERENCES ${parent.name} (id)${cascade}` : '';
  const unique = dice.chance(20);
  const rows = [10, 20, 30, 40].map((id) => `(${id}, ${unique ? id : dice.pick([10, 20, 30, 40])}, ${dice.below(3)})`);
  const id = `id int PRIMARY KEY${numbered ? ' AUTO_INCREMENT' : ''}`;
  return [
    `CREATE TABLE ${name} (${id}, k int, v int${dice.pick(['', ' NOT NULL'])}, ${unique ? 'UNIQUE ' : ''}KEY k (k)${foreignKey});`,
    `INSERT INTO ${name} VALUES ${rows.join(', ')};`,
  ];
}

function view(dice, schema, level) {
  const [name, table, last] = [`w${level}`, `t${level}`, schema.tables.at(-1).name];
  const [updatable, query] = dice.pick([
    [true, `SELECT id, k, v FROM ${table}`],
    [true, `SELECT id, k, v FROM ${table} WHERE v < 5`],
    [false, `SELECT x.id, x.k, y.v FROM ${table} x JOIN ${last} y ON y.id = x.k`],
    [false, `SELECT k AS id, MAX(id) AS k, COUNT(*) AS v FROM ${table} GROUP BY ${table}.k`],
  ]);
  schema.views.push({ name, level, updatable });
  return `CREATE VIEW ${name} AS ${query};`;
}

function triggers(dice, schema, table, reach) {
  return dice.times(0, 3, (at) => {
    const [timing, event] = [dice.pick(['BEFORE', 'AFTER']), dice.pick(['INSERT', 'UPDATE', 'UPDATE', 'DELETE'])];
    const rows = { INSERT: ['NEW'], UPDATE: ['NEW', 'OLD'], DELETE: ['OLD'] }[event];
    const body = new Body(dice, reach(rows.flatMap((row) => [`${row}.id`, `${row}.k`])), false);
    const assigns = timing === 'BEFORE' && event !== 'DELETE' && dice.chance(40);
    const last = assigns
      ? [dice.pick(['SET NEW.v = IFNULL(n, 0)', 'SET NEW.v = NEW.v + 1', 'SET NEW.k = NEW.k + 10'])]
      : [];
    const name = `${table.name}_g${at}`;
    schema.triggers.push({ name });
    const text = dice.chance(30) ? body.change() : body.block(last);
    return `CREATE TRIGGER ${name} ${timing} ${event} ON ${table.name} FOR EACH ROW ${text}`;
  });
}

function storedFunction(dice, schema, level, reach) {
  const body = new Body(dice, reach, false);
  const text = dice.chance(40) ? `RETURN IFNULL(${body.subquery()}, 0)` : body.block(['RETURN IFNULL(n, 0)']);
  schema.functions.push({ name: `f${level}`, level });
  return `CREATE FUNCTION f${level}(a int) RETURNS int ${dice.pick(['DETERMINISTIC', 'READS SQL DATA'])} ${text}`;
}

function procedure(dice, schema, level, reach) {
  const standsAlone = level === 0 || dice.chance(40);
  const last = standsAlone && dice.chance(25) ? ['SELECT n'] : [];
  const text = new Body(dice, reach, standsAlone).block(['SET r = n', ...last]);
  schema.procedures.push({ name: `p${level}`, level, standsAlone });
  return `CREATE PROCEDURE p${level}(a int, b int, OUT r int) ${text}`;
}
