CREATE TABLE authors (id int PRIMARY KEY, name text NOT NULL, mentor_id int);
CREATE TABLE books (id int PRIMARY KEY, author_id int NOT NULL REFERENCES authors);
CREATE TABLE essays (id int PRIMARY KEY, author_id int NOT NULL REFERENCES authors);
CREATE TABLE shelves (id int PRIMARY KEY);
CREATE TABLE options (key text PRIMARY KEY, value text);

INSERT INTO authors SELECT n, 'Author ' || n, nullif(n - 1, 100) FROM generate_series(101, 114) n;
INSERT INTO books SELECT n, n - 100 FROM generate_series(201, 208) n;
INSERT INTO essays SELECT n, n - 192 FROM generate_series(301, 306) n;
INSERT INTO shelves SELECT generate_series(401, 408);
INSERT INTO options SELECT key, key FROM unnest('{a,b,c,d,e,f}'::text[]) key;
