import { KindFolder, scan } from '../../server/query-log/index.js';

const rows = (row) => Array.from({ length: 12 }, (_, at) => `(${row(at + 1)})`).join(', ');

export const TABLES = `CREATE TABLE team (id int AUTO_INCREMENT PRIMARY KEY, name varchar(20) NOT NULL UNIQUE, score int NOT NULL DEFAULT 0);
CREATE TABLE player (
  id int AUTO_INCREMENT PRIMARY KEY, team_id int NOT NULL, state varchar(9) NOT NULL DEFAULT 'idle', score int NOT NULL DEFAULT 0,
  KEY (state), FOREIGN KEY (team_id) REFERENCES team (id)
);
CREATE TABLE badges (id int AUTO_INCREMENT PRIMARY KEY, player_id int NOT NULL, title varchar(9), UNIQUE (player_id, title));
`;

/** Players 1 and 2 are in team 1, 3 and 4 in team 2, and so on. */
export const DUMP = `${TABLES}INSERT INTO team (id, name) VALUES ${rows((id) => `${id}, 'team${id}'`)};
INSERT INTO player (id, team_id, state) VALUES ${rows((id) => `${id}, ${Math.ceil(id / 2)}, '${id > 10 ? 'due' : 'idle'}'`)};
`;

export const bump = (table, id) => `UPDATE ${table} SET score = score + 1 WHERE id = ${id}`;

/** Each run is a list of statements, or one in autocommit. Their lines are counted from 1. */
export function folded(runs, text = DUMP, isolation = undefined) {
  const folder = new KindFolder({ text });
  let line = 0;
  for (const run of runs) {
    const statements = [run].flat().map((sql) => ({ sql, line: ++line }));
    folder.add({ statements, isolation, autocommit: !Array.isArray(run), end: 'commit' });
  }
  return folder.finish();
}

export const scanned = (...args) => scan(folded(...args));
