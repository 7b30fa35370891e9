// An application for timing a scan: 200 kinds of transaction, of five statements each that no other kind has.
import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';

const [TABLES, KINDS, ROWS, COUNTERS] = [40, 200, 50, 25];
const LINES_OF_A_RUN = 7;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** Tables come in fours, each the child of the one before. */
const parentOf = (table) => (table % 4 === 0 ? undefined : table - 1);

function schema() {
  return times(TABLES, (table) => {
    const link = parentOf(table) === undefined ? '' : `, FOREIGN KEY (owner) REFERENCES t${parentOf(table)} (id)`;
    const counters = times(COUNTERS, (at) => `n${at} int NOT NULL DEFAULT 0`).join(', ');
    const rows = times(ROWS, (at) => `(${at + 1}, ${(at >> 1) + 1}, 'c${at + 1}')`).join(', ');
    return `CREATE TABLE t${table} (id int AUTO_INCREMENT PRIMARY KEY, owner int NOT NULL, code varchar(20) NOT NULL UNIQUE, ${counters}, KEY (owner)${link});
INSERT INTO t${table} (id, owner, code) VALUES ${rows};`;
  }).join('\n');
}

/** Each works in one family of tables, in one of five ways, and ends in a table of another family. */
function statementsOf(kind, run) {
  const parent = (kind % 10) * 4 + (Math.floor(kind / 10) % 3);
  const child = parent + 1;
  const other = (parent + 4 * (1 + (kind % 7))) % TABLES;
  const id = ((run * 7 + kind) % (ROWS - 2)) + 1;
  const owner = ((id - 1) >> 1) + 1;
  const own = (step) => `n${(kind + step) % COUNTERS} + ${'n0 + '.repeat(Math.floor(kind / COUNTERS))}${run % 9}`;
  const update = (step, table, where) => `UPDATE t${table} SET n${step} = ${own(step)} WHERE ${where}`;
  const read = (step, table, where, lock = '') => `SELECT id, ${own(step)} FROM t${table} WHERE ${where}${lock}`;
  const insert = (step) =>
    `INSERT INTO t${child} (owner, code, n${step}) VALUES (${owner}, 'k${kind}-${run}', ${own(step)})`;
  const middle = [
    [
      read(1, parent, `id = ${owner}`, ' FOR UPDATE'),
      update(2, child, `id = ${id}`),
      update(3, parent, `id = ${owner}`),
    ],
    [update(1, parent, `id = ${owner}`), insert(2), read(3, child, `owner = ${owner}`)],
    [update(1, parent, `id = ${owner}`), update(2, child, `owner = ${owner}`), read(3, parent, `id = ${owner}`)],
    [
      read(1, child, `code = 'c${id}'`, ' FOR UPDATE'),
      update(2, child, `id = ${id}`),
      read(3, parent, `id = ${owner}`),
    ],
    [update(1, child, `id = ${id}`), insert(2), update(3, parent, `id = ${owner}`)],
  ][Math.floor(kind / 10) % 5];
  return [read(0, child, `id = ${id}`), ...middle, update(4, other, `id = ${((run * 3) % ROWS) + 1}`)];
}

export function writeScanInput(schemaFile, logFile, lines) {
  writeFileSync(schemaFile, schema());
  const log = openSync(logFile, 'w');
  for (let run = 0; run * KINDS * LINES_OF_A_RUN < lines; run++) {
    const round = times(KINDS, (kind) =>
      ['BEGIN', ...statementsOf(kind, run), 'COMMIT'].map(
        (sql) => `2026-05-04T09:00:00.000000Z\t   ${10 + (kind % 8)} Query\t${sql}\n`,
      ),
    );
    writeSync(log, round.flat().join(''));
  }
  closeSync(log);
}
