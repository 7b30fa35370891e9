// The transcripts that the benchmark times.
import { readSet } from '../recordings/store.mjs';

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at));

/** Generated transcripts that the baseline's server can run. Those that are timed are new to the process. */
export function smallTranscripts() {
  const textsOf = (set) =>
    readSet(set)
      .filter(({ recordings }) => recordings['5.7'])
      .map(({ sql }) => sql);
  const all = textsOf('random');
  return {
    warmUp: [...all.filter((_, at) => at % 2 === 0), ...textsOf('writes')],
    timed: all.filter((_, at) => at % 2 === 1),
  };
}

export function table(rows) {
  const row = (at) => `(${at + 1}, ${at % 997}, 'user${at + 1}', ${at % 50})`;
  const batches = lines(Math.ceil(rows / 1000), (batch) =>
    lines(Math.min(1000, rows - batch * 1000), (at) => row(batch * 1000 + at)),
  );
  return `CREATE TABLE account (id int PRIMARY KEY, branch int NOT NULL, login varchar(20) NOT NULL, balance int NOT NULL,
  KEY branch (branch), UNIQUE KEY login (login));
${batches.map((batch) => `INSERT INTO account VALUES ${batch.join(', ')};`).join('\n')}
`;
}

export function lockedByAScan(rows) {
  return `${table(rows)}-- @session A
BEGIN;
UPDATE account SET balance = 0 WHERE balance < 0;
-- @session B
INSERT INTO account VALUES (0, 1, 'late', 0);
-- @session A
COMMIT;
`;
}

/** Four sessions take turns, in transactions of three statements between BEGIN and COMMIT. */
export function busySessions(statements, rows) {
  const body = [
    (id) => `SELECT * FROM account WHERE id BETWEEN ${id} AND ${id + 3} FOR UPDATE`,
    (id) => `UPDATE account SET balance = balance + 1 WHERE login = 'user${id}'`,
    (id) => `INSERT INTO account VALUES (${rows + id}, ${id % 997}, 'new${id}', 0) ON DUPLICATE KEY UPDATE balance = 0`,
    (id) => `SELECT COUNT(*) FROM account WHERE branch = ${id % 997} LOCK IN SHARE MODE`,
    (id) => `DELETE FROM account WHERE id = ${id}`,
  ];
  const entry = (at) => {
    const turn = Math.floor(at / 4) % 5;
    const sql = turn === 0 ? 'BEGIN' : turn === 4 ? 'COMMIT' : body[at % body.length](((at * 37) % (rows - 5)) + 1);
    return `-- @session ${'ABCD'[at % 4]}\n${sql};`;
  };
  return `${table(rows)}${lines(statements, entry).join('\n')}\n`;
}

/** They queue for one row, and get it in turn. */
export function waiters(count) {
  const sessions = lines(count + 1, (at) => `-- @session S${at}\n`);
  const updates = sessions.map((name) => `${name}BEGIN;\nUPDATE account SET balance = balance + 1 WHERE id = 1;\n`);
  return table(10) + updates.join('') + sessions.map((name) => `${name}COMMIT;\n`).join('');
}
