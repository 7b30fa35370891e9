-- @server 5.7
CREATE TABLE source (id int PRIMARY KEY);
CREATE TABLE target (id int AUTO_INCREMENT PRIMARY KEY, n int);
INSERT INTO source VALUES (1), (2);
-- @session A
BEGIN;
DELETE FROM source WHERE id = 2;
-- @session B
INSERT INTO target (n) SELECT id FROM source;
-- @session A
INSERT INTO target (n) VALUES (3);
