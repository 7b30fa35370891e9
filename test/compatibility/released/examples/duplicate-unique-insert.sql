-- An INSERT fails on a duplicate key, yet its locks stop every other insert.
CREATE TABLE member (
  id int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  email varchar(50),
  visits int NOT NULL DEFAULT 0,
  UNIQUE KEY email (email)
);
INSERT INTO member (email) VALUES ('ann'), ('kim'), ('sam');

-- @session A
BEGIN;
-- The row enters the primary key before the unique index refuses it.
-- Undoing that leaves a lock on the end of the primary key.
INSERT INTO member (email) VALUES ('kim');

-- @session B
INSERT INTO member (email) VALUES ('zoe');

-- @session A
SELECT index_name, lock_mode, lock_status, lock_data FROM performance_schema.data_locks;
ROLLBACK;
