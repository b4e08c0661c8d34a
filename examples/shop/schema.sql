CREATE TABLE customers (id int PRIMARY KEY, name text NOT NULL, city text NOT NULL);
CREATE TABLE products (id int PRIMARY KEY, name text NOT NULL);
CREATE TABLE prices (product_id int PRIMARY KEY, cents int NOT NULL);
CREATE TABLE stock (product_id int PRIMARY KEY, units int NOT NULL);
CREATE TABLE orders (id int PRIMARY KEY, customer_id int NOT NULL, cents int NOT NULL, status text NOT NULL);
CREATE TABLE reviews (product_id int NOT NULL, customer_id int NOT NULL, stars int NOT NULL);
CREATE TABLE returns (customer_id int NOT NULL);
CREATE TABLE guides (slug text PRIMARY KEY, title text NOT NULL, body text NOT NULL);

CREATE INDEX ON customers (city);
CREATE INDEX ON orders (customer_id);
CREATE INDEX ON reviews (product_id);
CREATE INDEX ON reviews (customer_id);
CREATE INDEX ON returns (customer_id);

INSERT INTO customers
SELECT n,
  (ARRAY['Corner', 'Harbour', 'Station', 'Market', 'Garden', 'Bridge', 'Hilltop', 'Canal', 'Library', 'Park'])[n % 10 + 1]
    || ' ' || (ARRAY['Café', 'Bakery', 'Kiosk', 'Bistro', 'Deli'])[(n - 1) / 10 + 1],
  (ARRAY['Lisbon', 'Oslo', 'Ghent', 'Turin', 'Kraków', 'Leeds', 'Graz'])[n % 7 + 1]
FROM generate_series(1, 50) n;

INSERT INTO products
SELECT n,
  (ARRAY['Huila', 'Sidamo', 'Nyeri', 'Antigua', 'Cerrado'])[n % 5 + 1]
    || ' ' || (ARRAY['Filter', 'Espresso', 'Decaf', 'Cold Brew'])[(n - 1) / 5 + 1]
FROM generate_series(1, 20) n;

INSERT INTO prices SELECT id, 900 + id * 137 % 900 FROM products;
INSERT INTO stock SELECT id, id * 17 % 60 FROM products;
INSERT INTO orders
SELECT n, n * 7 % 47 + 1, 2400 + n * 7919 % 21000, (ARRAY['Paid', 'Shipped', 'Delivered'])[n * n % 7 % 3 + 1]
FROM generate_series(1, 240) n;
INSERT INTO reviews SELECT n % 20 + 1, n * 3 % 43 + 1, 3 + n * n % 7 % 3 FROM generate_series(1, 150) n;
INSERT INTO returns SELECT n * 11 % 50 + 1 FROM generate_series(1, 12) n;
INSERT INTO guides VALUES
  ('filter', 'Filter', 'Use 60 g a litre, ground like coarse sand, and pour for three minutes.'),
  ('espresso', 'Espresso', 'Use 18 g, ground fine, for 36 g in the cup after 28 seconds.'),
  ('cold-brew', 'Cold brew', 'Use 100 g a litre, ground coarse, and leave it overnight.');
