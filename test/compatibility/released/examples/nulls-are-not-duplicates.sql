-- NULL never equals NULL, so a unique index takes both inserts with no check and no wait.
CREATE TABLE member (
  id int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  email varchar(50),
  visits int NOT NULL DEFAULT 0,
  UNIQUE KEY email (email)
);
INSERT INTO member (email) VALUES ('ann'), ('kim'), ('sam');

-- @session A
BEGIN;
INSERT INTO member (email) VALUES (NULL);

-- @session B
BEGIN;
INSERT INTO member (email) VALUES (NULL);
COMMIT;

-- @session A
COMMIT;
