-- Under READ COMMITTED, an UPDATE with no index lets go of the rows that do not match.
CREATE TABLE job (id int NOT NULL PRIMARY KEY, owner varchar(20), state varchar(10));
INSERT INTO job VALUES (1, 'ann', 'new'), (2, 'kim', 'new'), (3, 'sam', 'new'), (4, 'tom', 'new');

-- @session A
SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
UPDATE job SET state = 'done' WHERE owner = 'kim';

-- @session B
UPDATE job SET state = 'done' WHERE id = 4;

-- @session A
COMMIT;
