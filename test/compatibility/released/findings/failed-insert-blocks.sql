CREATE TABLE member (id int AUTO_INCREMENT PRIMARY KEY, email varchar(50) UNIQUE);
INSERT INTO member (email) VALUES ('kim');
-- @session A
BEGIN;
INSERT INTO member (email) VALUES ('kim');
