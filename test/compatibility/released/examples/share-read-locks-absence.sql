-- A locking read that finds nothing locks the row's absence.
CREATE TABLE child (id int NOT NULL PRIMARY KEY, note varchar(20));
INSERT INTO child (id) VALUES (90), (102);

-- @session A
BEGIN;
SELECT * FROM child WHERE id = 95 LOCK IN SHARE MODE;

-- @session B
-- The rows at the gap's ends are free.
UPDATE child SET note = 'free' WHERE id = 102;
INSERT INTO child (id) VALUES (95);

-- @session A
COMMIT;
