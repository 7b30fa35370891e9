CREATE TABLE t (id int PRIMARY KEY, owner int, v int);
INSERT INTO t VALUES (10, 1, 0), (20, 2, 0), (30, 3, 0);
-- @session A
BEGIN;
UPDATE t SET v = 1 WHERE id = 30;
-- @session B
BEGIN;
UPDATE t SET v = 2 WHERE owner = 2;
-- @session A
UPDATE t SET v = 1 WHERE id = 10;
