-- READ COMMITTED locks no gaps, so a new row can appear in a range that was read.
CREATE TABLE child (id int NOT NULL PRIMARY KEY, note varchar(20));
INSERT INTO child (id) VALUES (90), (102);

-- @session A
SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
SELECT * FROM child WHERE id > 100 FOR UPDATE;

-- @session B
INSERT INTO child (id) VALUES (101);

-- @session A
-- The same read now returns two rows.
SELECT * FROM child WHERE id > 100 FOR UPDATE;
COMMIT;
