DROP TABLE IF EXISTS customers, orders, stock;
CREATE TABLE customers (id int PRIMARY KEY, name text NOT NULL);
CREATE TABLE orders (id int PRIMARY KEY, buyer_ref int NOT NULL, total int NOT NULL, paid boolean NOT NULL);
CREATE TABLE stock (id int PRIMARY KEY, units int NOT NULL, extras jsonb);
INSERT INTO customers SELECT n, 'Customer ' || n FROM generate_series(1, 8) n;
INSERT INTO orders SELECT n, n % 7 + 1, n * 10, n % 3 > 0 FROM generate_series(1, 30) n;
INSERT INTO stock SELECT n, 0 FROM generate_series(1, 10) n;
