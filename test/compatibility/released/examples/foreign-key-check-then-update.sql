-- Deadlock: inserting a child row share-locks its parent, and then both update the parent.
CREATE TABLE author (id int NOT NULL PRIMARY KEY, books int NOT NULL DEFAULT 0);
CREATE TABLE book (
  id int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  author_id int NOT NULL,
  FOREIGN KEY (author_id) REFERENCES author (id)
);
INSERT INTO author (id) VALUES (1), (2), (3);

-- @session A
BEGIN;
INSERT INTO book (author_id) VALUES (2);

-- @session B
BEGIN;
INSERT INTO book (author_id) VALUES (2);

-- @session A
UPDATE author SET books = books + 1 WHERE id = 2;

-- @session B
UPDATE author SET books = books + 1 WHERE id = 2;

-- @session A
COMMIT;
