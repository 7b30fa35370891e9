import { Statements } from './statements.mjs';

const CONDITIONS = ['SQLEXCEPTION', 'SQLEXCEPTION', '1062', 'NOT FOUND', "SQLSTATE '45000'", '1213'];

/** Writes the body of a program that has a variable `n` to work in. */
export class Body extends Statements {
  #names = 0;

  /** @param standsAlone It is a procedure that no function or trigger calls, so it may commit and prepare. */
  constructor(dice, reach, standsAlone) {
    super(dice, reach);
    this.standsAlone = standsAlone;
  }

  block(last = []) {
    const handler = this.dice.chance(30) ? [this.handler()] : [];
    const statements = [...handler, ...this.dice.times(1, 3, () => this.statement(0))];
    const all = ['DECLARE n int DEFAULT 0', `BEGIN\n    ${statements.join(';\n    ')};\n  END`, ...last];
    return `BEGIN\n  ${all.join(';\n  ')};\nEND`;
  }

  handler() {
    const { dice } = this;
    const action = dice.weighted(
      [3, () => 'SET n = -1'],
      [2, () => this.change()],
      [1, () => 'RESIGNAL'],
      [1, () => 'GET DIAGNOSTICS CONDITION 1 n = MYSQL_ERRNO'],
      [this.standsAlone ? 3 : 0, () => `BEGIN ROLLBACK; ${dice.pick(['SET n = -2', 'RESIGNAL'])}; END`],
    );
    return `DECLARE ${dice.pick(['CONTINUE', 'EXIT'])} HANDLER FOR ${dice.pick(CONDITIONS)} ${action}`;
  }

  condition() {
    return this.dice.weighted(
      [2, () => `n > ${this.dice.below(2)}`],
      [2, () => `${this.key()} >= 20`],
      [2, () => `${this.dice.pick(['', 'NOT '])}EXISTS (SELECT 1 FROM ${this.table().name} WHERE ${this.where()})`],
      [1, () => `${this.subquery()} > 0`],
    );
  }

  statement(depth) {
    const { dice, reach } = this;
    const nests = depth < 2 ? 1 : 0;
    const inner = () => this.statement(depth + 1);
    const alone = this.standsAlone ? 1 : 0;
    return dice.weighted(
      [16, () => this.change()],
      [4, () => `SELECT v INTO n FROM ${this.readable().name} WHERE id = ${this.key()}${this.locking()}`],
      [2, () => `SELECT COUNT(*) INTO n FROM ${this.readable().name} WHERE ${this.where()}${this.locking()}`],
      [3, () => `SET n = ${this.subquery()}`],
      [1, () => `SET n = ${this.value()}`],
      [1, () => `${this.change()}; SET n = ROW_COUNT()`],
      [1, () => `IF ${this.condition()} THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'no'; END IF`],
      [reach.procedures.length > 0 ? 2 : 0, () => this.procedureCall('n')],
      [4 * nests, () => `IF ${this.condition()} THEN ${inner()}; ELSE ${inner()}; END IF`],
      [nests, () => `CASE ${this.key()} WHEN 10 THEN ${inner()}; WHEN 20 THEN ${inner()}; ELSE SET n = 3; END CASE`],
      [2 * nests, () => this.loop(inner)],
      [2 * nests, () => this.cursor(inner)],
      [2 * alone * nests, () => `START TRANSACTION; ${inner()}; ${inner()}; ${dice.pick(['COMMIT', 'ROLLBACK'])}`],
      [alone, () => `SAVEPOINT s; ${this.change()}; ROLLBACK TO s`],
      [alone, () => this.dynamic()],
    );
  }

  withKey(name, write) {
    this.reach.keys.push(name, name);
    const text = write();
    this.reach.keys.splice(-2);
    return text;
  }

  loop(inner) {
    const counter = `i${this.#names++}`;
    const body = `SET ${counter} = ${counter} + 10; ${this.withKey(counter, inner)};`;
    const loop = this.dice.pick([
      `WHILE ${counter} < 20 DO ${body} END WHILE`,
      `REPEAT ${body} UNTIL ${counter} >= 30 END REPEAT`,
      `${counter}: LOOP ${body} IF ${counter} < 20 THEN ITERATE ${counter}; END IF; LEAVE ${counter}; END LOOP`,
    ]);
    return `BEGIN DECLARE ${counter} int DEFAULT 0; ${loop}; END`;
  }

  cursor(inner) {
    const name = `c${this.#names++}`;
    const query = `SELECT id FROM ${this.table().name} WHERE ${this.where()} ORDER BY id LIMIT 2${this.locking()}`;
    const declarations = `DECLARE ${name} int; DECLARE ${name} CURSOR FOR ${query}; DECLARE EXIT HANDLER FOR NOT FOUND BEGIN END`;
    return `BEGIN ${declarations}; OPEN ${name}; LOOP FETCH ${name} INTO ${name}; ${this.withKey(name, inner)}; END LOOP; END`;
  }

  dynamic() {
    const text = `CONCAT('UPDATE ${this.table().name} SET v = v + 1 WHERE id = ', ${this.key()})`;
    return `SET @q = ${text}; PREPARE s FROM @q; EXECUTE s; DEALLOCATE PREPARE s`;
  }
}
