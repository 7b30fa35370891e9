CREATE TABLE orders (id int PRIMARY KEY, state varchar(10) NOT NULL);
-- @session A
UPDATE orders SET state = 'paid' WHERE id = 20;
