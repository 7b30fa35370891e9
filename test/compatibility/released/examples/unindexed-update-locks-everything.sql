-- With no index for its WHERE, an UPDATE of one row locks the whole table.
CREATE TABLE job (id int NOT NULL PRIMARY KEY, owner varchar(20), state varchar(10));
INSERT INTO job VALUES (1, 'ann', 'new'), (2, 'kim', 'new'), (3, 'sam', 'new'), (4, 'tom', 'new');

-- @session A
BEGIN;
UPDATE job SET state = 'done' WHERE owner = 'kim';

-- @session B
-- Row 4 did not match, but A read it, and so locked it.
UPDATE job SET state = 'done' WHERE id = 4;

-- @session A
COMMIT;
