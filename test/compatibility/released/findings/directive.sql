CREATE TABLE t (id int PRIMARY KEY, owner int, v int, KEY owner (owner));
INSERT INTO t VALUES (10, 1, 0), (20, 2, 0), (30, 3, 0);
-- @purge slow
-- @session A
SELECT * FROM t;
