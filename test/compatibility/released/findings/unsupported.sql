CREATE TABLE t (id int PRIMARY KEY, owner int, v int, KEY owner (owner));
INSERT INTO t VALUES (10, 1, 0), (20, 2, 0), (30, 3, 0);
-- @session A
LOAD DATA INFILE 'rows.csv' INTO TABLE t;
SELECT * FROM t;
