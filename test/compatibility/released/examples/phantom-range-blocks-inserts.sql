-- A locking read of a range closes its gaps, even some values outside the range.
CREATE TABLE child (id int NOT NULL PRIMARY KEY, note varchar(20));
INSERT INTO child (id) VALUES (90), (102);

-- @session A
BEGIN;
-- Locks row 102, the gap before it, and everything after it.
SELECT * FROM child WHERE id > 100 FOR UPDATE;

-- @session B
-- 101 would be a new match: a phantom.
INSERT INTO child (id) VALUES (101);
-- @timeout
-- 95 is no match, but a gap is locked whole.
INSERT INTO child (id) VALUES (95);
-- @timeout
-- 80 lies in another gap, so it goes in.
INSERT INTO child (id) VALUES (80);
-- 500 waits until A commits.
INSERT INTO child (id) VALUES (500);

-- @session A
SELECT * FROM child WHERE id > 100 FOR UPDATE;
COMMIT;
