-- Deadlock: "update it, or insert it if nothing was updated", run twice at once.
CREATE TABLE stock (
  id int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  sku int NOT NULL,
  amount int NOT NULL,
  UNIQUE KEY sku (sku)
);
INSERT INTO stock (sku, amount) VALUES (10, 5), (20, 5), (30, 5);

-- @session A
BEGIN;
UPDATE stock SET amount = 7 WHERE sku = 15;

-- @session B
BEGIN;
UPDATE stock SET amount = 9 WHERE sku = 15;

-- Neither found a row, so both hold the gap between 10 and 20.

-- @session A
INSERT INTO stock (sku, amount) VALUES (15, 7);

-- @session B
INSERT INTO stock (sku, amount) VALUES (15, 9);

-- @session A
COMMIT;
