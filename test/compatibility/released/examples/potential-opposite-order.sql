-- Two transfers run cleanly one after the other, but deadlock if they overlap.
CREATE TABLE account (id int NOT NULL PRIMARY KEY, balance int NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 100), (3, 100);

-- @session A
BEGIN;
UPDATE account SET balance = balance - 10 WHERE id = 1;
UPDATE account SET balance = balance + 10 WHERE id = 2;
COMMIT;

-- @session B
BEGIN;
UPDATE account SET balance = balance - 25 WHERE id = 2;
UPDATE account SET balance = balance + 25 WHERE id = 1;
COMMIT;
