-- One endpoint's SQL, with placeholders, deadlocks with a second request like itself.
CREATE TABLE account (id int NOT NULL PRIMARY KEY, balance int NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 100), (3, 100);

-- @param payer = 1, 2
-- @param payee = 2, 1

-- @session Transfer
BEGIN;
UPDATE account SET balance = balance - 10 WHERE id = :payer;
UPDATE account SET balance = balance + 10 WHERE id = :payee;
COMMIT;
