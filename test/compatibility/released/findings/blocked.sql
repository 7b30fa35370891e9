CREATE TABLE t (id int PRIMARY KEY, owner int, v int, KEY owner (owner));
INSERT INTO t VALUES (10, 1, 0), (20, 2, 0), (30, 3, 0);
-- @session A
BEGIN;
SELECT * FROM t WHERE id = 10 FOR UPDATE;
-- @session B
DELETE FROM t WHERE id = 10;
