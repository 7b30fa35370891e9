-- No deadlock: one upsert replaces the UPDATE and the INSERT.
CREATE TABLE stock (
  id int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  sku int NOT NULL,
  amount int NOT NULL,
  UNIQUE KEY sku (sku)
);
INSERT INTO stock (sku, amount) VALUES (10, 5), (20, 5), (30, 5);

-- @session A
BEGIN;
INSERT INTO stock (sku, amount) VALUES (15, 7) ON DUPLICATE KEY UPDATE amount = 7;

-- @session B
BEGIN;
INSERT INTO stock (sku, amount) VALUES (15, 9) ON DUPLICATE KEY UPDATE amount = 9;

-- @session A
COMMIT;

-- @session B
COMMIT;
