-- @server 8.0.32
-- @purge lagging
-- @set innodb_autoinc_lock_mode = 1
-- @include tables.sql
-- @param id = 10, 20
-- @session A
BEGIN;
-- @index PRIMARY
-- @ignore whole-table-lock
UPDATE t SET v = 1 WHERE owner = 1;
SELECT * FROM parted WHERE id = 1 FOR UPDATE;
INSERT INTO t VALUES (5, 5, 5);
-- @session B
DELETE FROM t WHERE id = :id;
-- @timeout
