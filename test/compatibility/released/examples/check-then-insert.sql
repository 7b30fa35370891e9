-- Deadlock: two sessions check that a row is missing, and then both insert.
CREATE TABLE child (id int NOT NULL PRIMARY KEY, note varchar(20));
INSERT INTO child (id) VALUES (90), (102);

-- @session A
BEGIN;
-- There is no row 95 to lock, so A locks the gap where it would be.
SELECT * FROM child WHERE id = 95 FOR UPDATE;

-- @session B
BEGIN;
-- Gap locks stop only inserts, so B gets the same gap at once.
SELECT * FROM child WHERE id = 96 FOR UPDATE;

-- @session A
INSERT INTO child (id) VALUES (95);

-- @session B
INSERT INTO child (id) VALUES (96);

-- @session A
COMMIT;
