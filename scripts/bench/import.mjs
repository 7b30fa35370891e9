// Times `locklens import` on a real server's table of a million rows.
import { createConnection } from 'mysql2/promise';
import { startMysql } from '../mysql-server.mjs';
import { command, repeat } from './measure.mjs';

const MILLION_ROWS = `CREATE DATABASE shop; USE shop; SET sql_log_bin = 0;
CREATE TABLE sale (id int PRIMARY KEY, buyer int NOT NULL, state varchar(9) NOT NULL, made datetime NOT NULL, note varchar(99));
INSERT INTO sale WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999)
  SELECT id, CRC32(id) % 50000, IF(CRC32(id) % 100 = 0, 'open', 'done'), '2025-01-01' + INTERVAL id MINUTE, MD5(id)
  FROM (SELECT a.i * 1000 + b.i + 1 AS id FROM n a, n b) t ORDER BY id;
ALTER TABLE sale ADD KEY (buyer), ADD KEY (state, made), ADD KEY (made);
ANALYZE TABLE sale`;

export const SESSIONS = `-- @session A
BEGIN;
UPDATE sale SET note = 'x' WHERE buyer = 777;
SELECT * FROM sale WHERE state = 'open' ORDER BY made LIMIT 1 FOR UPDATE;
-- @session B
DELETE FROM sale WHERE id = 1;
`;

/** Each run's time and output. */
export async function importRuns(runs) {
  const mysql = await startMysql();
  try {
    const loader = await createConnection({ uri: mysql.url, multipleStatements: true });
    await loader.query(MILLION_ROWS);
    await loader.end();
    return await repeat(runs, () => command(['import', '--url', `${mysql.url}/shop`]));
  } finally {
    await mysql.stop();
  }
}
