CREATE TABLE users (id int PRIMARY KEY, name text NOT NULL);
CREATE TABLE posts (id int PRIMARY KEY, author_id int NOT NULL, title text NOT NULL);
INSERT INTO users SELECT n, 'User ' || n FROM generate_series(1, 6) n;
INSERT INTO posts SELECT n, n, 'Post ' || n FROM generate_series(1, 6) n;
