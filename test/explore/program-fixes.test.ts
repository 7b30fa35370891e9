import { expect, test } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { searched } from './helper.js';

const ACCOUNTS = `CREATE TABLE acct (id int PRIMARY KEY, bal int NOT NULL);
INSERT INTO acct VALUES (1, 100), (2, 100), (3, 100);`;
const entries = (foreignKey) => `${ACCOUNTS}
CREATE TABLE entry (id int PRIMARY KEY, acct int${foreignKey});
CREATE TRIGGER post AFTER INSERT ON entry FOR EACH ROW UPDATE acct SET bal = bal + 1 WHERE id = NEW.acct;`;

test.each([
  [
    'body-rows-first',
    `${ACCOUNTS}
CREATE PROCEDURE transfer(a int, b int)
BEGIN
  START TRANSACTION;
  UPDATE acct SET bal = bal - 1 WHERE id = a;
  UPDATE acct SET bal = bal + 1 WHERE id = b;
  COMMIT;
END;
-- @session A
CALL transfer(1, 2);
-- @session B
CALL transfer(2, 1);`,
    'START TRANSACTION;\n  DO (SELECT COUNT(*) FROM acct WHERE id IN (',
  ],
  [
    'trigger-first',
    `${entries(', FOREIGN KEY (acct) REFERENCES acct (id)')}
-- @session A
INSERT INTO entry VALUES (1, 1);
-- @session B
INSERT INTO entry VALUES (2, 1);`,
    'post BEFORE INSERT',
  ],
  [
    'hidden-rows-first',
    `${entries('')}
-- @session A
BEGIN; INSERT INTO entry VALUES (1, 1); INSERT INTO entry VALUES (2, 2); COMMIT;
-- @session B
BEGIN; INSERT INTO entry VALUES (3, 2); INSERT INTO entry VALUES (4, 1); COMMIT;`,
    'SELECT id FROM acct WHERE id IN (2, 1) ORDER BY id FOR UPDATE',
  ],
])('the fix %s ends a deadlock inside a program', (kind, text, change) => {
  const fix = searched(text, { copies: 1 }).fixes.find((each) => each.kind === kind);
  const fixed = applyEdits(text, fix.edits);
  expect(fixed).toContain(change);
  expect(searched(fixed, { copies: 1 })).toMatchObject({ findings: [], exhaustive: true });
});
