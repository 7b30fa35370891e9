CREATE TABLE t (id int PRIMARY KEY, owner int, v int, KEY owner (owner));
INSERT INTO t VALUES (10, 1, 0), (20, 2, 0), (30, 3, 0);
-- @session A
mysql> UPDATE t SET v = 1 WHERE id = 10;
Query OK, 2 rows affected (0.00 sec)
