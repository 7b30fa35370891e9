-- ALTER TABLE waits for an open transaction, and even plain reads pile up behind it.
CREATE TABLE account (id int NOT NULL PRIMARY KEY, balance int NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 100), (3, 100);

-- @session App
BEGIN;
-- This locks no row, but holds the table's definition until the COMMIT.
SELECT * FROM account WHERE id = 1;

-- @session Migration
ALTER TABLE account ADD COLUMN currency char(3);

-- @session Reader
SELECT balance FROM account WHERE id = 2;

-- @session App
COMMIT;
