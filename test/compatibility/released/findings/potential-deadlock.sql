CREATE TABLE t (id int PRIMARY KEY, owner int, v int, KEY owner (owner));
INSERT INTO t VALUES (10, 1, 0), (20, 2, 0), (30, 3, 0);
-- @session A
BEGIN;
UPDATE t SET v = 1 WHERE id = 10;
UPDATE t SET v = 1 WHERE id = 20;
COMMIT;
-- @session B
BEGIN;
UPDATE t SET v = 2 WHERE id = 20;
UPDATE t SET v = 2 WHERE id = 10;
COMMIT;
