-- No deadlock: INSERT IGNORE and its row count replace the check.
CREATE TABLE child (id int NOT NULL PRIMARY KEY, note varchar(20));
INSERT INTO child (id) VALUES (90), (102);

-- @session A
BEGIN;
INSERT IGNORE INTO child (id) VALUES (95);

-- @session B
BEGIN;
-- B waits for A's new row, and then learns from "0 rows affected" that it exists.
INSERT IGNORE INTO child (id) VALUES (95);

-- @session A
COMMIT;

-- @session B
COMMIT;
