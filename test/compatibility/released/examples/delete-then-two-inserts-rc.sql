-- Deadlock under READ COMMITTED: two inserts wait for one deleted key, and race when it is free.
-- @purge lagging
CREATE TABLE member (
  id int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  email varchar(50),
  visits int NOT NULL DEFAULT 0,
  UNIQUE KEY email (email)
);
INSERT INTO member (email) VALUES ('ann'), ('kim'), ('sam');

-- @session A
SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
DELETE FROM member WHERE email = 'kim';

-- @session B
SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
INSERT INTO member (email) VALUES ('kim');

-- @session C
SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
INSERT INTO member (email) VALUES ('kim');

-- @session A
-- Both duplicate checks now get their shared locks, and each stops the other's insert.
COMMIT;
