import { describe, expect, test } from 'vitest'
import type { Dialect } from '../../../src/model/statement.js'
import { parseStatement } from '../../../src/sql/statement.js'

/** In each case, `«…»` marks what must be printed as `?`. */
function check(dialect: Dialect, marked: string) {
  const statement = parseStatement(marked.replace(/[«»]/g, ''), dialect)
  expect(statement.shape.text).toBe(marked.replace(/«.*?»/g, '?'))
  expect(JSON.stringify([statement.shape, statement.items([])])).not.toMatch(/james/i)
}

describe('values without quotes', () => {
  test.each<[Dialect, string]>([
    ['postgres', 'SET app.user = «james»'],
    ['postgres', 'set local app.current_user to «"james"»'],
    ['postgres', 'SET SESSION app.user = «james».«smith»'],
    ['postgres', 'SET ROLE «james»'],
    ['postgres', 'SET LOCAL ROLE «"james"»'],
    ['postgres', 'SET search_path TO «james», «public»'],
    ['postgres', 'SET SESSION AUTHORIZATION «james»'],
    ['postgres', 'BEGIN; SET LOCAL app.user = «james»; SELECT a FROM t; COMMIT'],
    ['postgres', `CREATE ROLE «james» WITH LOGIN PASSWORD «'x'»`],
    ['postgres', 'ALTER USER «"james"» SET search_path = «james»'],
    ['postgres', 'ALTER ROLE «james» RENAME TO «james2»'],
    ['postgres', 'ALTER SYSTEM SET app.user = «james»'],
    ['postgres', 'DROP ROLE IF EXISTS «james»'],
    ['postgres', 'CREATE SCHEMA IF NOT EXISTS «james» AUTHORIZATION «james»'],
    ['postgres', 'CREATE DATABASE «james» OWNER «james»'],
    ['postgres', 'ALTER TABLE orders OWNER TO «james»'],
    ['postgres', 'GRANT SELECT, INSERT ON orders TO «james»'],
    ['postgres', 'GRANT USAGE ON SCHEMA «james» TO «james»'],
    ['postgres', 'REVOKE «james» FROM «james2»'],
    ['postgres', 'LISTEN «user_james»'],
    ['postgres', `NOTIFY «"user:james"», «'hello'»`],
    ['postgres', 'SAVEPOINT «james»'],
    ['postgres', 'ROLLBACK TO SAVEPOINT «james»'],
    ['postgres', 'RELEASE «james»'],
    ['mysql', 'SET NAMES «james» COLLATE «james_ci»'],
    ['mysql', 'SET @a = «james», @@session.b := «james», c = ?'],
    ['mysql', 'USE «`james`»'],
    ['mysql', `CREATE USER «james»«@localhost» IDENTIFIED BY «'x'»`],
    ['mysql', 'SHOW GRANTS FOR «james»'],
    ['sqlite', 'PRAGMA key = «james»'],
    ['sqlite', 'PRAGMA key = «password»'],
    ['sqlite', 'pragma main.rekey(«"james"»)'],
    ['sqlite', 'PRAGMA key(«[james]»)'],
    ['sqlite', 'ATTACH DATABASE «"james.db"» AS «james» KEY «james»'],
  ])('are hidden in %s: %s', check)

  test.each<[Dialect, string]>([
    ['postgres', 'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY'],
    ['postgres', 'SET LOCAL enable_seqscan = off'],
    ['postgres', 'SET CONSTRAINTS ALL DEFERRED'],
    ['postgres', 'SHOW search_path'],
    ['postgres', 'UPDATE t SET a = b'],
    ['postgres', 'ALTER TABLE t ALTER COLUMN a SET NOT NULL'],
    ['mysql', 'SET @a = (SELECT max(id) FROM orders)'],
    ['sqlite', 'PRAGMA journal_mode = WAL'],
    ['sqlite', 'PRAGMA table_info("users")'],
  ])('are not seen in %s: %s', check)
})

describe("SQLite's double quotes", () => {
  test.each([
    'select «"james"»',
    'select «"james"» as who, a from t',
    'select a from t union select «"james"»',
    'select coalesce(a, «"james"»), «"james"» || b || «"james"» from t',
    'select case a when «"james"» then «"james"» else «"james"» end from t',
    'select a from t where «"james"» = a and b = ?',
    'select a from t where «"james"» in (a, b) or instr(«"james"», a)',
    'select a from t where a is «"james"» or a is not «"james"» or a regexp «"james"»',
    'select a from t where a between «"a"» and «"james"» and "b" = ?',
    'select a from t, json_each(«"james"»)',
    'insert into t (a, "b") select «"james"», b from u',
    'update t set "a" = lower(«"james"») where b = ?',
    'create table t ("a b" text default «"james"»)',
    'vacuum into «"james.db"»',
    'select "id", «"james@example.com"» from "users" where "name" = lower(«"james"»)',
    'select coalesce(nick, «"james"») from "users"',
    'select "id" from "users" union select «"james"»',
  ])('are hidden in %s', (sql) => check('sqlite', sql))

  test.each([
    'select "id", "name" from "users" where "users"."id" = ? order by "users"."name" desc limit ?',
    'select "id", coalesce("nick", "name"), count("id") from "users" group by "team_id"',
    'select "id", (select json_array("id", "title") as "data" from (select * from "posts" "users_posts" where "users_posts"."author" = "users"."id" limit ?) "users_posts") as "posts" from "users"',
    'insert into "users" ("id", "first name") values (null, ?) on conflict ("id") do update set "first name" = ? returning "id", "name"',
    'select "first_name", "p"."id" as "pet id" from "person" inner join "pet" as "p" on "p"."owner" = "person"."id" where lower("name") like ? and "age" is not null and ("a" = ? or "b" in (?, ?))',
    'with "adults" as (select "id" from "person"), "b" as (select "id" from "pet") select "id" from "adults" where "id" in (select "owner" from "pet")',
    'select case when "age" > ? then "name" else "nick" end as "label" from "person"',
    'delete from "person" where "id" = ?',
    'SELECT `main`.`User`.`id` FROM `main`.`User` WHERE `main`.`User`.`id` = ? LIMIT ? OFFSET ?',
    'select "order", count("id") from t where "userId" = ? order by "order"',
    'create table "a" ("id" integer primary key, "b" text references "b"("id"))',
  ])('stay in %s', (sql) => check('sqlite', sql))
})
