import { describe, expect, test } from 'vitest'
import * as command from '../../../src/cli/commands/scan.js'
import { folderWith, type Files } from '../../harness/folder.js'
import { BASE } from './scan-cases.js'

const ROUTE = 'app/api/boats/route.ts'
const handler = (body: string, head = '') =>
  `${head}\nexport async function GET(request) {\n${body}\n}`
const route = (body: string, head = ''): Files => ({ [ROUTE]: handler(body, head) })
const each = (body: string, head = '') => route(`for (const boat of boats) {\n${body}\n}`, head)
const READ = 'await prisma.berth.findFirst({ where: { boatId: boat.id } })'

function loopsIn(files: Files): any[] {
  const { findings, problems } = JSON.parse(
    folderWith({ ...BASE, ...files }).run(command, '--json').out,
  )
  expect(problems).toEqual([])
  return findings.filter((finding: any) => finding.rule === 'query-in-loop')
}

describe('each layer is known, and gets advice in its own words', () => {
  const clients = {
    prisma: "import { PrismaClient as P } from '@prisma/client'\nexport const store = new P()",
    drizzle: "import { drizzle } from 'drizzle-orm/d1'\nexport const store = drizzle(env)",
    kysely: "import { Kysely } from 'kysely'\nexport const store = new Kysely({})",
    knex: "import knex from 'knex'\nexport const store = knex({})",
    pg: "import { Pool } from 'pg'\nexport const store = new Pool()",
    libsql: "import { createClient } from '@libsql/client'\nexport const store = createClient({})",
    mongoose: "import m from 'mongoose'\nexport const store = m.models.B || m.model('B', s)",
    mongodb: "import { MongoClient } from 'mongodb'\nexport const store = new MongoClient(u).db()",
    supabase: "import * as s from '@supabase/ssr'\nexport const store = s.createServerClient()",
    payload: "import { getPayload } from 'payload'\nexport const store = await getPayload({})",
    redis: "import Redis from 'ioredis'\nexport const store = new Redis()",
    upstash: "import { Redis } from '@upstash/redis'\nexport const store = Redis.fromEnv()",
    typeorm:
      "import { DataSource as D } from 'typeorm'\nexport const store = new D().getRepository(B)",
    sequelize: "import { Model } from 'sequelize'\nexport class store extends Model {}",
  }
  test.each<[keyof typeof clients, string, string]>([
    ['prisma', 'store.berth.count({ where: { boatId: boat.id } })', "by: ['boatId']"],
    ['prisma', 'store.berth.findMany({ where: { id: { in: boat.berths } } })', '`OR`'],
    ['prisma', 'store.berth.create({ data: { boatId: boat.id } })', 'berth.createMany'],
    ['prisma', 'store.boat.update({ where: { id: boat.id }, data: { sold } })', 'updateMany'],
    [
      'drizzle',
      'store.select().from(berths).where(eq(berths.boatId, boat.id))',
      '`inArray()` on boatId',
    ],
    ['drizzle', 'store.query.berths.findMany({ where: eq(berths.boatId, boat.id) })', 'inArray'],
    ['drizzle', 'store.insert(berths).values(boat)', 'an array in `.values()`'],
    ['kysely', "store.selectFrom('berths').where('boat', '=', boat.id).execute()", "'boat', 'in'"],
    ['drizzle', 'store.select({ n: count() }).from(b).where(eq(b.boatId, boat))', '`.groupBy()`'],
    ['knex', "store('berths').where({ boat: boat.id })", "whereIn('boat'"],
    ['pg', "store.query('SELECT * FROM berths WHERE boat = $1', [boat.id])", 'load berths'],
    [
      'libsql',
      "store.execute({ sql: 'DELETE FROM berths WHERE id = ?', args: [boat] })",
      'delete from berths',
    ],
    ['mongoose', 'store.findById(boat.berth).lean()', '{ _id: { $in: ids } }'],
    ['mongoose', 'store.countDocuments({ boat: boat.id })', '`$group` by `$boat`'],
    ['mongodb', "store.collection('berths').find({ boat }).toArray()", '{ boat: { $in: ids } }'],
    ['supabase', "store.from('berths').select().eq('boat', boat.id)", ".in('boat', ids)"],
    ['supabase', "store.from('berths').insert(boat)", '.insert(rows)'],
    ['payload', "store.findByID({ collection: 'berths', id: boat.berth })", 'id: { in: ids }'],
    ['redis', 'store.get(boat.id)', 'MGET'],
    ['upstash', 'store.hgetall(boat.id)', 'redis.pipeline()'],
    ['typeorm', 'store.findOneBy({ id: boat.id })', 'against a list'],
    ['sequelize', 'store.findByPk(boat.id)', 'IN (…)'],
  ])('%s: %s', (layer, query, advice) => {
    const files = {
      ...each(`await ${query}`, "import { store } from '@/lib'"),
      'lib/index.ts': "export * from './store'",
      'lib/store.ts': clients[layer],
    }
    expect(loopsIn(files)).toMatchObject([
      {
        severity: 'warn',
        location: { file: ROUTE, line: 4 },
        fix: expect.stringContaining(advice),
      },
    ])
  })
})

const through = (call: string, head: string, lib: string): Files => ({
  ...each(`await ${call}`, head),
  'lib/berths.ts': lib,
})
const FIND = 'prisma.berth.findFirst({ where: { id } })'

test.each<[string, Files]>([
  ['a client in a context', each('await ctx.db.berth.delete({ where: { id: boat.id } })')],
  [
    'a transaction for each item',
    each('await db.transaction((t) => t.delete(b).where(eq(b.id, boat)))'),
  ],
  [
    'an alias',
    through(
      'load(boat.id)',
      "import { berthOf as load } from '@/lib/berths'",
      `export const berthOf = (id) => ${FIND}`,
    ),
  ],
  [
    'a namespace',
    through(
      'all.of(boat.id)',
      "import * as all from '@/lib/berths'",
      `export const of = traced('of', async (id) => ${FIND})`,
    ),
  ],
  [
    'an instance',
    through(
      'berths.of(boat.id)',
      "import { berths } from '@/lib/berths'",
      `class B { of(id) { return this.find(id) }\nfind(id) { return this.${FIND} } }\nexport const berths = new B()`,
    ),
  ],
  [
    'an injected instance',
    through(
      'deps.berthRepo.of(boat.id)',
      "import '@/lib/berths'",
      `export class BerthRepository { async of(id) { return ${FIND} } }`,
    ),
  ],
  ['a model that is passed in', each('await Berth.find({ boat })', "import 'mongoose'")],
  [
    'a builder in a variable',
    each(
      "let query = supabase.from('berths').select()\nquery = query.eq('boat', boat)\nawait query",
      "import '@supabase/ssr'",
    ),
  ],
  ['a named callback', route('await Promise.all(ids.map(load))', `const load = (id) => ${FIND}`)],
  [
    'a list that is filled by push',
    route(
      `const boats = []\nrows.forEach((row) => boats.push(row))\nfor (const boat of boats) ${READ}`,
    ),
  ],
  [
    'a short loop inside a long one',
    each("for (const kind of ['a', 'b']) await prisma.berth.count({ where: { kind, boat } })"),
  ],
  [
    'a read in a cron job',
    { 'app/api/cron/route.ts': handler(`for (const boat of boats) ${READ}`) },
  ],
])('warns through %s', (_name, files) => {
  expect(loopsIn(files)).toMatchObject([{ severity: 'warn' }])
})

const INSERT = 'await prisma.berth.create({ data: boat })'

const UPDATE = 'await tx.boat.update({ where: { id: boat.id }, data: { rank: boat.rank } })'
const inTransaction = (body: string, outer = ''): Files =>
  route(
    `await prisma.$transaction(async (tx) => {\n${outer} for (const boat of boats) { ${body} } })`,
  )
const tree = (body: string): Files =>
  route('await visit(root)', `async function visit(id) {\n${body}\n}`)
const TENDERS =
  'const tenders = await prisma.boat.findMany({ where: { parentId: id } })\nfor (const one of tenders) await visit(one.id)'

test.each<[string, Files, string, string]>([
  [
    'a Set that is filled',
    each(`${READ}\nboat.tags.forEach((tag) => seen.add(tag))`),
    'item',
    'findMany',
  ],
  ['own data in a transaction', inTransaction(UPDATE), 'item', 'UPDATE joins a list of values'],
  ['chunks in a transaction', inTransaction(UPDATE, 'while (more)'), 'item', '$executeRaw'],
  [
    'two tables in a transaction',
    inTransaction(`if (boat.isRaft) ${UPDATE.replace('tx.boat', 'tx.raft')}\nelse ${UPDATE}`),
    'item',
    '$executeRaw',
  ],
  [
    'upserts in a transaction',
    inTransaction('await tx.boat.upsert({ where: { id: boat.id }, create: boat, update: boat })'),
    'item',
    'updates on a conflict',
  ],
  ['a transaction that is passed in', each(UPDATE), 'item', '$executeRaw'],
  [
    'an upsert that takes a list',
    each('await db.insert(fleet).values(boat).onConflictDoUpdate({ target, set })'),
    'item',
    '`excluded`',
  ],
  [
    'inserts mapped for a transaction',
    route('await prisma.$transaction(rows.map((data) => prisma.boat.create({ data })))'),
    'item',
    'createMany',
  ],
  [
    'deletes collected for a transaction',
    route(
      'const all = []\nfor (const id of ids) all.push(prisma.boat.delete({ where: { id } }))\nawait prisma.$transaction([...all, last])',
    ),
    'item',
    'deleteMany',
  ],
  [
    'a failure that is thrown on',
    each(`try { ${INSERT} } catch (cause) { throw new Error('no', { cause }) }`),
    'item',
    'createMany',
  ],
  [
    'outcomes that nobody reads',
    route('await Promise.allSettled(rows.map((data) => prisma.boat.create({ data })))'),
    'item',
    'createMany',
  ],
  ['a tree that is read', tree(TENDERS), 'node of a tree', 'WITH RECURSIVE'],
  [
    'a tree that is deleted',
    tree(`${TENDERS}\nawait prisma.boat.delete({ where: { id } })`),
    'node of a tree',
    'Delete by those ids',
  ],
  [
    'a tree whose siblings are merged',
    tree(
      'const boat = await prisma.boat.findUnique({ where: { id } })\nawait Promise.all(boat.tenders.map((one) => visit(one.id)))',
    ),
    'level of a tree',
    'WITH RECURSIVE',
  ],
  [
    'a climb',
    each(
      'let id = boat.id\nwhile (id) { const row = await prisma.boat.findUnique({ where: { id } })\nid = row?.parentId }',
    ),
    'ancestor of each item',
    'WITH RECURSIVE',
  ],
])('warns of %s', (_name, files, often, advice) => {
  expect(loopsIn(files)).toMatchObject([
    {
      severity: 'warn',
      message: expect.stringContaining(`once per ${often}`),
      fix: expect.stringContaining(advice),
    },
  ])
})

test('saving a loaded document is a query, and no other work', () => {
  const files = each(
    'const berth = await Berth.findOne({ boat })\nawait berth.save()',
    "import 'mongoose'",
  )
  expect(loopsIn(files)).toMatchObject([{ details: ['The loop also reaches berth.save.'] }])
})

test('a warning says what an open transaction costs', () => {
  expect(loopsIn(inTransaction(UPDATE))[0].details).toEqual([expect.stringContaining('5 s')])
})

test.each<[string, Files]>([
  [
    'wait for mailQueue.add()',
    each(`${INSERT}\nawait Promise.all(boat.crew.map((one) => mailQueue.add(one)))`),
  ],
  ['a write of its own', each(`await prisma.$transaction(async (tx) => { ${UPDATE} })`)],
  [
    'a write of its own',
    route(
      'await prisma.$transaction(rows.map((data) => prisma.boat.update({ where: { id: data.id }, data })))',
    ),
  ],
  [
    'its own failure',
    route('const all = await Promise.allSettled(rows.map((data) => prisma.boat.create({ data })))'),
  ],
  ['walks a tree', tree(`${TENDERS}\nawait prisma.copy.create({ data: { id } })`)],
  [
    'written out',
    route(`for (const boat of BOATS) ${READ}`, "const BOATS = ['a', 'b', 'c', 'd', 'e', 'f']"),
  ],
  ['at most 8', route(`for (const boat of boats.slice(0, 8)) ${READ}`)],
  ['wait for mailer.send()', each(`await mailer.send(boat)\n${INSERT}`)],
  ['its own failure', each(`try { ${INSERT} } catch {}`)],
  ['a write of its own', each('await prisma.boat.update({ where: { id: boat.id }, data: boat })')],
  [
    'several statements',
    each(`const { id } = ${INSERT}\nawait prisma.rope.create({ data: { id } })`),
  ],
  ['related rows', each('await prisma.boat.create({ data: { ropes: { create: boat.ropes } } })')],
  ['stop before', each(`if (${READ}) break`)],
  [
    'a cache',
    through(
      'of(boat)',
      "import { of } from '@/lib/berths'",
      `export async function of(id) {\n'use cache'\nreturn ${FIND} }`,
    ),
  ],
  [
    'a tree',
    route(
      'await save(fleet)',
      `async function save(boats) { for (const boat of boats) { ${INSERT}\nawait save(boat.tenders) } }`,
    ),
  ],
  ['one page or chunk', route(`while (more) for (const boat of await next()) ${INSERT}`)],
  ['after the response', route(`after(async () => { for (const boat of boats) ${READ} })`)],
  ['in a cron job', { 'app/api/cron/route.ts': handler(`for (const boat of boats) ${INSERT}`) }],
  [
    'a webhook',
    { 'app/api/webhook/route.ts': handler(`check(signature)\nfor (const boat of boats) ${READ}`) },
  ],
  [
    'calls spare()',
    {
      ...route('', "import '@/lib/berths'"),
      'lib/berths.ts': `export async function spare(boats) { for (const boat of boats) ${READ} }`,
    },
  ],
])('is only info, and says why: %s', (reason, files) => {
  expect(loopsIn(files)).toMatchObject([
    { severity: 'info', details: expect.arrayContaining([expect.stringContaining(reason)]) },
  ])
})

test.each<[string, Files]>([
  [
    'an array of documents',
    each('Berths.find((berth) => berth.id === boat.id)', "import 'mongoose'"),
  ],
  ['an SDK', each('await stripe.customers.update(boat.id, { name })\nawait prisma.boat.count()')],
  [
    'handlers',
    each('await menu.add({ onClick: async () => await prisma.boat.delete({ where: boat }) })'),
  ],
  [
    'a canvas',
    each(
      'const pen = boat.canvas.getContext()\npen.save()\nawait db.boat.count()',
      "import 'mongoose'",
    ),
  ],
  [
    'a bucket',
    each(
      "await supabase.storage.from('boats').update(boat.path, boat.file)",
      "import '@supabase/ssr'",
    ),
  ],
  [
    'a pipeline',
    route(
      'const all = redis.pipeline()\nfor (const id of ids) all.get(id)',
      "import Redis from 'ioredis'\nconst redis = new Redis()",
    ),
  ],
  ['fragments', route('await run(ids.map((id) => Prisma.sql`SELECT a FROM b WHERE id = ${id}`))')],
  [
    'subqueries',
    route(
      'await union(...ids.map((id) => part(id)))',
      'const part = (id) => db.select().from(a).where(eq(a.id, id))',
    ),
  ],
  [
    'a builder that is not executed',
    route("await Promise.all(ids.map((id) => eb.selectFrom('a').where('id', '=', id)))"),
  ],
  [
    'reads of one snapshot',
    route(`await Promise.all(jobs)\nawait prisma.$transaction(ids.map((id) => ${FIND}))`),
  ],
  [
    'look-ups that are collected, and so merged',
    route(
      'const all = []\nfor (const id of ids) all.push(prisma.boat.findUnique({ where: { id } }))\nawait Promise.all(all)',
    ),
  ],
  [
    'a comment above the loop',
    route(`// next-checkup-ignore query-in-loop\nfor (const boat of boats) {\n${READ}\n}`),
  ],
  ['a comment on any of its queries', each(`${READ}\n${INSERT} // next-checkup-ignore`)],
])('is silent on %s', (_name, files) => {
  expect(loopsIn(files)).toEqual([])
})

test('a loop is one finding, with the way to its query', () => {
  const files = through(
    'berthOf(boat.id)\nawait prisma.rope.count({ where: { boat } })',
    "import { berthOf } from '@/lib/berths'",
    `export function berthOf(id) {\n  return ${FIND}\n}`,
  )
  const call = { file: ROUTE, line: 4, column: 7 }
  expect(loopsIn(files)).toMatchObject([
    {
      location: call,
      loop: call,
      callers: [
        { file: 'lib/berths.ts', line: 2, name: 'berthOf' },
        { ...call, name: 'GET' },
      ],
      details: ['The loop also reaches prisma.rope.count.'],
    },
  ])
  expect(folderWith({ ...BASE, ...files }).run(command).out).toContain(
    'Through berthOf (lib/berths.ts:2)',
  )
})

test('a function of a workspace package is followed', () => {
  const { out } = folderWith({
    'package.json': '{ "workspaces": ["web", "harbour"] }',
    'harbour/package.json': '{ "name": "harbour", "exports": "./main.ts" }',
    'harbour/main.ts': `export const berthOf = (id) => ${FIND}`,
    'web/package.json': '{ "dependencies": { "next": "16.0.0", "harbour": "*" } }',
    [`web/${ROUTE}`]: handler(
      'for (const id of ids) await berthOf(id)',
      "import { berthOf } from 'harbour'",
    ),
  }).run(command, 'web', '--json')
  expect(JSON.parse(out).findings).toContainEqual(
    expect.objectContaining({ rule: 'query-in-loop', severity: 'warn' }),
  )
})

test('no value of a statement or a filter is shown', () => {
  const [finding] = loopsIn(
    each("await pool.query(`SELECT * FROM a WHERE b = 'tell-nobody' AND c = ${boat}`)"),
  )
  expect(JSON.stringify(finding)).toContain('pool.query')
  expect(JSON.stringify(finding)).not.toContain('tell-nobody')
})

test("a loop does not fail a baseline of the rule's first revision", () => {
  const known = { format: 'next-checkup-baseline', version: 1, scan: { findings: [] } }
  const folder = folderWith({ ...BASE, ...each(READ), 'known.json': JSON.stringify(known) })
  expect(folder.run(command, '--fail-on', 'warn').code).toBe(1)
  expect(folder.run(command, '--baseline', 'known.json', '--fail-on', 'warn').code).toBe(0)
})
