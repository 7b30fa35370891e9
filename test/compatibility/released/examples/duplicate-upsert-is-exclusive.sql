-- An upsert locks the duplicate exclusively, where a plain INSERT would share it.
CREATE TABLE member (
  id int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  email varchar(50),
  visits int NOT NULL DEFAULT 0,
  UNIQUE KEY email (email)
);
INSERT INTO member (email) VALUES ('ann'), ('kim'), ('sam');

-- @session A
BEGIN;
INSERT INTO member (email) VALUES ('kim') ON DUPLICATE KEY UPDATE visits = visits + 1;

-- @session B
SELECT id FROM member WHERE email = 'kim' LOCK IN SHARE MODE;

-- @session A
COMMIT;
