CREATE TABLE t (id int PRIMARY KEY, owner int, v int, KEY owner (owner));
INSERT INTO t VALUES (10, 1, 0), (20, 2, 0), (30, 3, 0);
INSERT INTO t VALUES (40, 4, 0), (50, 5, 0), (60, 6, 0), (70, 7, 0), (80, 8, 0), (90, 9, 0), (95, 9, 0), (99, 9, 0);
-- @session A
BEGIN;
SELECT * FROM t WHERE owner >= 1 FOR UPDATE;
