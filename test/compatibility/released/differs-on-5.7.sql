CREATE TABLE t (id int PRIMARY KEY);
INSERT INTO t VALUES (10), (20), (30);
-- @session A
BEGIN;
SELECT * FROM t WHERE id < 15 FOR UPDATE;
-- @session B
DELETE FROM t WHERE id = 20;
-- @session A
COMMIT;
