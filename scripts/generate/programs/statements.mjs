/**
 * Writes statements for one place: a session or a program's body. Every table has `id`, an indexed `k`, and `v`.
 * `reach` holds the tables, views, functions and procedures that may be used there, and the variables that hold keys.
 */
export class Statements {
  constructor(dice, reach) {
    this.dice = dice;
    this.reach = reach;
  }

  table() {
    return this.dice.pick(this.reach.tables);
  }

  /** A table, or now and then a view that can be updated. */
  changeable() {
    const views = this.reach.views.filter((view) => view.updatable);
    return views.length > 0 && this.dice.chance(20) ? this.dice.pick(views) : this.table();
  }

  readable() {
    const { dice, reach } = this;
    return reach.views.length > 0 && dice.chance(25) ? dice.pick(reach.views) : this.table();
  }

  key() {
    const { dice, reach } = this;
    if (reach.keys.length > 0 && dice.chance(65)) return dice.pick(reach.keys);
    return dice.pick([10, 10, 20, 20, 30, 40, 15, 25, 60]);
  }

  newKey() {
    return this.dice.chance(25) ? this.key() : `${this.key()} + ${1 + this.dice.below(4)}`;
  }

  call(argument = this.key()) {
    return `${this.dice.pick(this.reach.functions).name}(${argument})`;
  }

  value() {
    const { dice, reach } = this;
    return reach.functions.length > 0 && dice.chance(25) ? this.call() : dice.below(9);
  }

  where() {
    return this.dice.weighted(
      [10, () => `id = ${this.key()}`],
      [4, () => `k = ${this.key()}`],
      [2, () => `id > ${this.key()}`],
      [1, () => `id <= ${this.key()}`],
      [1, () => `id IN (${this.key()}, ${this.key()})`],
      [1, () => `v = ${this.dice.below(3)}`],
    );
  }

  locking() {
    return this.dice.pick(['', '', ' FOR UPDATE', ' FOR UPDATE', ' LOCK IN SHARE MODE']);
  }

  subquery() {
    const locking = this.dice.chance(20) ? this.locking() : '';
    return this.dice.weighted(
      [3, () => `(SELECT v FROM ${this.readable().name} WHERE id = ${this.key()}${locking})`],
      [2, () => `(SELECT COUNT(*) FROM ${this.readable().name} WHERE ${this.where()}${locking})`],
      [1, () => `(SELECT MAX(id) FROM ${this.table().name}${locking})`],
    );
  }

  insert() {
    const { dice } = this;
    const { name, numbered } = this.table();
    const row = () => `(${numbered && dice.chance(60) ? 'NULL' : this.newKey()}, ${this.key()}, ${this.value()})`;
    const rows = `INTO ${name} (id, k, v) VALUES ${dice.times(1, dice.chance(25) ? 2 : 1, row).join(', ')}`;
    const copied = () =>
      `SELECT id + ${1 + dice.below(4)}, k, v FROM ${this.table().name} WHERE ${this.where()} ORDER BY id`;
    return dice.weighted(
      [6, () => `INSERT ${rows}`],
      [1, () => `INSERT IGNORE ${rows}`],
      [2, () => `INSERT ${rows} ON DUPLICATE KEY UPDATE v = v + ${dice.below(2)}`],
      [1, () => `REPLACE ${rows}`],
      [1, () => `INSERT INTO ${name} (id, k, v) ${copied()}`],
    );
  }

  update() {
    const change = this.dice.weighted(
      [5, () => 'v = v + 1'],
      [3, () => `v = ${this.value()}`],
      [2, () => `k = ${this.key()}`],
      [this.reach.functions.length, () => `v = ${this.call('id')}`],
    );
    return `UPDATE ${this.changeable().name} SET ${change} WHERE ${this.where()}`;
  }

  joinedUpdate() {
    const tables = `${this.table().name} x JOIN ${this.table().name} y ON y.id = x.k`;
    return `UPDATE ${tables} SET ${this.dice.pick(['x', 'y'])}.v = ${this.dice.below(9)} WHERE x.id = ${this.key()}`;
  }

  change() {
    return this.dice.weighted(
      [10, () => this.update()],
      [7, () => this.insert()],
      [3, () => `DELETE FROM ${this.changeable().name} WHERE ${this.where()}`],
      [1, () => this.joinedUpdate()],
    );
  }

  procedureCall(target) {
    return `CALL ${this.dice.pick(this.reach.procedures).name}(${this.key()}, ${this.key()}, ${target})`;
  }
}
