import { prepare } from '../../../server/engine/simulation/setup.js';
import { simulate } from '../../../server/engine/simulation/written-order.js';
import { readTranscript } from '../../../server/transcript/index.js';

export const SHOP = `
CREATE TABLE users (id int PRIMARY KEY, org int NOT NULL, email varchar(30) NOT NULL, age int, note varchar(20),
  UNIQUE KEY u_email (email), KEY k_org_age (org, age));
INSERT INTO users VALUES (1,1,'ann',20,'a'), (2,1,'bob',NULL,'b'), (3,2,'cy',31,'c'), (4,2,'dee',31,'d'),
  (5,3,'eve',45,'e'), (6,4,'fay',52,'f'), (7,5,'gus',60,'g'), (8,6,'hal',NULL,'h');
CREATE TABLE orders (id int PRIMARY KEY, user_id int, state varchar(10) NOT NULL, total int NOT NULL,
  KEY k_user (user_id), KEY k_state (state));
INSERT INTO orders VALUES (1,1,'done',5), (2,1,'done',7), (3,2,'done',1), (4,3,'new',9), (5,3,'done',2), (6,3,'paid',4),
  (7,5,'done',4), (8,6,'done',8), (9,NULL,'done',3), (10,7,'done',6), (11,7,'done',6), (12,7,'done',1);
CREATE TABLE parts (order_id int, line int, sku int NOT NULL, PRIMARY KEY (order_id, line));
INSERT INTO parts VALUES (1,1,10), (1,2,11), (2,1,10), (4,1,12), (4,2,13), (4,3,10), (6,1,14), (9,1,15);
`;

/** Runs one statement in a transaction, and tells its plans, its outcome and the record locks that it keeps. */
export function run(sql, { server = '8.4', setup = SHOP, isolation = 'REPEATABLE READ' } = {}) {
  const transcript = readTranscript(
    `${setup}\n-- @session A\nSET TRANSACTION ISOLATION LEVEL ${isolation};\nBEGIN;\n${sql};\n`,
  );
  const { plans, outcome, locks } = simulate(transcript, prepare(transcript, { server })).steps.at(-1).execution;
  const kept = locks.filter((lock) => lock.kind === 'record' && lock.endedAt === undefined);
  return {
    notes: plans,
    plan: plans.map(({ table, access, index }) => `${table.name} ${access} ${index.name}`).join(', '),
    result: outcome.rows?.map((row) => row.map((value) => value ?? 'NULL').join(' ')).join(', ') ?? outcome.affected,
    error: outcome.status === 'error' ? `${outcome.code} ${outcome.message}` : undefined,
    modes: [...new Set(kept.map(({ address, mode }) => `${address.table.name} ${mode}`))].sort().join(', '),
  };
}
