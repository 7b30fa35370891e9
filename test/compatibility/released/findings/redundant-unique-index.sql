CREATE TABLE tag (id int PRIMARY KEY, a int, b int, UNIQUE KEY ab (a, b), UNIQUE KEY ba (b, a));
-- @session A
INSERT INTO tag VALUES (1, 1, 1);
