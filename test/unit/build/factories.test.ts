import { runInNewContext } from 'node:vm'
import { describe, expect, test } from 'vitest'
import { constructionHint } from '../../../src/analysis/clients.js'
import { findConstructions } from '../../../src/analysis/constructions.js'
import { parse } from '../../../src/analysis/syntax/parse.js'
import { instrument } from '../../../src/build/instrument.js'
import { firstRules, isOfNewerRule } from '../../../src/cli/baseline/known-rules.js'
import * as command from '../../../src/cli/commands/scan.js'
import { clientPerRequest } from '../../../src/detectors/singletons/client-per-request.js'
import { connectionCapacity } from '../../../src/detectors/singletons/connection-capacity.js'
import { duplicateSingleton } from '../../../src/detectors/singletons/duplicate-singleton.js'
import { CONSTRUCTIONS_KEY } from '../../../src/model/construction-site.js'
import { folderWith } from '../../harness/folder.js'
import { BASE } from '../cli/scan-cases.js'

const found = (code: string, listed: string[] = []) =>
  findConstructions(parse('a.ts', code).program, code, listed).map(
    ({ name, client }) => `${name} ${client?.driver}`,
  )

const drizzle = (folder: string) => `import { drizzle } from 'drizzle-orm/${folder}'`
const PG = drizzle('node-postgres')
const KNEX = "import knex from 'knex'"
const LIBSQL = "import { createClient } from '@libsql/client'"

describe('the loader', () => {
  test.each([
    [PG, 'drizzle(url)', 'drizzle pg'],
    [drizzle('postgres-js'), 'drizzle({ connection })', 'drizzle postgres'],
    [drizzle('mysql2'), 'drizzle(url)', 'drizzle mysql2'],
    [drizzle('singlestore'), 'drizzle(url)', 'drizzle mysql2'],
    [drizzle('neon-serverless'), 'drizzle(url)', 'drizzle neon'],
    [drizzle('libsql/node'), 'drizzle(url)', 'drizzle libsql'],
    [drizzle('better-sqlite3'), 'drizzle()', 'drizzle sqlite'],
    [drizzle('pglite'), 'drizzle()', 'drizzle pglite'],
    ["import { drizzle as open } from 'drizzle-orm/node-postgres'", 'open(url)', 'drizzle pg'],
    ["import * as orm from 'drizzle-orm/node-postgres'", 'orm.drizzle(url)', 'drizzle pg'],
    ['', "require('drizzle-orm/node-postgres').drizzle(url)", 'drizzle pg'],
    [KNEX, 'knex(config)', 'knex knex'],
    ["import Knex from 'knex'", 'new Knex(config)', 'knex knex'],
    ["import { knex as open } from 'knex'", 'open(config)', 'knex knex'],
    ["import * as all from 'knex'", 'all.default(config)', 'knex knex'],
    ["const { default: open } = await import('knex')", 'open(config)', 'knex knex'],
    ['', "require('knex')(config)", 'knex knex'],
    ['', "require('postgres')(url)", 'postgres postgres'],
    [LIBSQL, 'createClient({ url })', 'createClient libsql'],
    ["import redis from 'redis'", 'redis.createClient({ url })', 'createClient redis'],
    ["import { createClientPool } from 'redis'", 'createClientPool()', 'createClientPool redis'],
    ["import mysql from 'mysql2/promise'", 'mysql.createPool(url)', 'createPool mysql2'],
    ["import mariadb from 'mariadb'", 'mariadb.createPool(url)', 'createPool mariadb'],
    ["import db from 'mongoose'", 'db.createConnection(url)', 'createConnection mongoose'],
    ["const mongo = require('mongodb')", 'new mongo.MongoClient(url)', 'MongoClient mongodb'],
  ])('counts %s %s', (head, call, expected) => {
    const code = `${head}\nexport const made = ${call}`
    expect(found(code)).toEqual([expected])
    expect(code).toMatch(constructionHint())
  })

  test.each([
    [drizzle('neon-http'), 'drizzle(url)'],
    [drizzle('planetscale-serverless'), 'drizzle(url)'],
    [drizzle('libsql/http'), 'drizzle(url)'],
    [PG, 'drizzle.mock()'],
    ["import { neon } from '@neondatabase/serverless'", 'neon(url)'],
    ["import { createClient } from '@supabase/supabase-js'", 'createClient(url, key)'],
    ["import { SupabaseClient } from '@supabase/supabase-js'", 'new SupabaseClient(url, key)'],
    ["import { createClient } from '@libsql/client/http'", 'createClient({ url })'],
    ["import Payments from 'stripe'", 'new Payments(key)'],
    ["const Stripe = require('stripe')", 'new Stripe.Stripe(key)'],
    ["import { Redis } from '@upstash/redis/node'", 'new Redis({ url })'],
    ["import { Client } from '@planetscale/database'", 'new Client({ url })'],
    ["import { PrismaPg } from '@prisma/adapter-pg'", 'new PrismaPg({ connectionString })'],
    ["import mongoose from 'mongoose'", 'mongoose.connect(url)'],
    ["import { knex } from './db'", "knex('teams')"],
  ])('leaves alone %s %s', (head, call) => {
    expect(found(`${head}\nexport const made = ${call}`)).toEqual([])
  })

  test('counts a client with no connection if it is listed', () => {
    const code = "import Stripe from 'stripe'; export const stripe = new Stripe(key)"
    expect(found(code, ['Stripe'])).toEqual(['Stripe undefined'])
  })

  test('does not parse a file that only uses a client', () => {
    const code = "import { eq } from 'drizzle-orm'; import { knex } from './db'; createClient()"
    expect(code).not.toMatch(constructionHint())
  })

  test.each([
    ["drizzle(next(), 'b')", [1], [1, 'b']],
    ['drizzle((next(), next()))', [2], [2]],
    ['drizzle(drizzle(next()))', [1, [1]], [[1]]],
    ['drizzle(next(), drizzle(next()))', [2, 1], [1, [2]]],
    ['drizzle()', [undefined], []],
    ['drizzle(...[next()])', [], [1]],
  ])('evaluates the arguments of %s once, and hands on the first', (call, given, result) => {
    const text = `${PG}\nresult = ${call}`
    const code = instrument({ text, file: 'a.js' })?.code ?? text
    const seen: unknown[] = []
    let count = 0
    const context = {
      result: undefined,
      next: () => ++count,
      drizzle: (...args: unknown[]) => args,
      [Symbol.for(CONSTRUCTIONS_KEY)]: (made: any) => (seen.push(made.given), made.value),
    }
    runInNewContext(code.replace(PG, ''), context)
    expect([seen, context.result]).toEqual([given, result])
  })
})

describe('scan', () => {
  /** The rules and revisions that it finds, with the call at module level and in a handler. */
  function scan(head: string, call: string) {
    const route = `${head}\nconst a = ${call}\nexport async function GET() {\nconst b = ${call}\n}`
    const { out } = folderWith({ ...BASE, 'app/api/a/route.ts': route }).run(command, '--json')
    return JSON.parse(out)
      .findings.map(({ rule, revision = 1 }: any) => `${rule} ${revision}`)
      .sort()
  }

  test.each([
    [PG, 'drizzle(process.env.POSTGRES!)'],
    [PG, 'drizzle(env.DATABASE_URL, { schema })'],
    [`${PG}\nconst address = process.env.DB ?? ''`, 'drizzle(address)'],
    [PG, 'drizzle({ connection: { host }, schema })'],
    [KNEX, "knex({ client: 'pg', connection })"],
    [`${KNEX}\nimport config from '../knexfile'`, 'knex(config[stage])'],
    [LIBSQL, "createClient({ url: 'file:local.db' })"],
    [drizzle('libsql'), 'drizzle({ connection: { url: `wss://${host}` } })'],
    ["import mongoose from 'mongoose'", 'mongoose.createConnection(uri).asPromise()'],
  ])('finds in its second revision %s %s', (head, call) => {
    expect(scan(head, call)).toEqual(['client-per-request 2', 'unguarded-client 2'])
  })

  test('finds a pool inside Drizzle once, as the first revision did', () => {
    expect(scan(`${PG}\nimport { Pool } from 'pg'`, 'drizzle(new Pool())')).toEqual([
      'client-per-request 1',
      'unguarded-client 1',
    ])
  })

  test.each([
    [`${PG}\nimport { pool } from './pool'`, 'drizzle(pool)'],
    [PG, 'drizzle({ client: pool, schema })'],
    [PG, 'drizzle(env.DB)'],
    [KNEX, "knex({ client: 'pg' })"],
    [KNEX, "knex({ client: 'pg', connectionPool })"],
    [LIBSQL, 'createClient({ url: process.env.TURSO_URL })'],
    [drizzle('libsql'), "drizzle('libsql://shop.example')"],
    ["import { PrismaMariaDb } from '@prisma/adapter-mariadb'", 'new PrismaMariaDb(url)'],
  ])('is silent on %s %s', (head, call) => expect(scan(head, call)).toEqual([]))
})

describe("against the first release's baseline", () => {
  const fails = (rule: any, record: object) =>
    Array.from(
      rule.check(record, rule.defaults),
      (sighting: any) =>
        !isOfNewerRule({ ...sighting, rule: rule.id }, firstRules('report'), [rule]),
    )

  test.each([duplicateSingleton, clientPerRequest])(
    '$id fails only on what that counted',
    (rule) => {
      const record = {
        cause: 'reload',
        copies: 3,
        leakingRequests: 3,
        perWorker: [3],
        perLayer: {},
      }
      expect(fails(rule, record)).toEqual([true])
      expect(fails(rule, { ...record, generation: 2 })).toEqual([false])
      expect(rule.revision).toBe(2)
    },
  )

  const pool = { name: 'Pool', driver: 'pg', server: 'a', workers: 1, constructions: 4, max: 20 }
  const knex = { ...pool, name: 'knex', driver: 'knex', max: 10, generation: 2 }
  test.each([
    ['a factory alone', [{ ...knex, max: 30 }], [false]],
    ['a factory that tips the sum', [pool, knex], [false]],
    ['a pool that was too large without it', [{ ...pool, max: 30 }, knex], [true]],
    ["MongoDB's default size", [{ ...pool, driver: 'mongodb', max: 100 }], []],
  ])('connection-capacity with %s', (_, pools, verdicts) => {
    expect(fails(connectionCapacity, { pools })).toEqual(verdicts)
  })
})
