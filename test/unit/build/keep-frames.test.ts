import { execFileSync } from 'node:child_process'
import { runInNewContext, runInThisContext } from 'node:vm'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { expect, test } from 'vitest'
import { parse } from '../../../src/analysis/syntax/parse.js'
import { findUnawaited } from '../../../src/analysis/unawaited.js'
import { instrument } from '../../../src/build/instrument.js'
import { loaderHint } from '../../../src/build/loader.js'
import { inRequest } from '../../harness/operations.js'

const inFunction = (body: string) => `async function f() { ${body} }`

/** What is marked «so» must be found, and nothing else. */
test.each([
  'return «prisma.post.findMany({ where })»',
  'return «ctx.db.post.count()» as Promise<number>',
  'return «this.prisma?.user.findUnique({ where }).posts()»',
  'return «this.client.book.count({ where })»',
  'return «this.orm.select().from(users)»',
  'return «db.query.users.findFirst()»',
  'return «prisma.$queryRaw<Row[]>`SELECT 1`»',
  'return a ? «db.select().from(users)» : (cached ?? «tx.delete(users).where(b)»)',
  'return «db\n.selectFrom("users")\n.execute()»',
  'const query = «db.selectFrom("users")»; return «query.where(a).executeTakeFirst()»',
  'return «knex<User>("users").where({ id })»',
  'return «sql`\nselect 1`»',
  'return «this.dynamo.send(new GetItemCommand(input))»',
  'return «s3.send(command)»',
  'return «req.payload.findByID({ id })»',
  'await Promise.all(ids.map((id) => «prisma.post.update({ id })»))',
  'await prisma.$transaction([ // both\n«prisma.a.create(x)», «prisma.b.createMany(y)»])',
  'pending.push(«db.insert(users).values(row)»)',
  'return { posts: «prisma.post.findMany()» }',
  'return «Promise.allSettled(ids.map(load))»',
  'return«(await connect()).user.findMany()»',
])('follows %j', (marked) => {
  const text = inFunction(marked.replace(/[«»]/g, ''))
  const found = findUnawaited(parse('a.ts', text).program, text)
  expect(found.map(({ node }) => text.slice(node.start, node.end))).toEqual(
    marked.match(/(?<=«)[^»]*/g),
  )
  expect(text).toMatch(loaderHint([]))
  expect(parse('a.ts', instrument({ text, file: 'a.ts' })!.code).errors).toEqual([])
})

test.each([
  'return await ctx.prisma.post.findMany()',
  'const rows = await db\n  .select()\n  .from(users)',
  'const [a, b] = await Promise.all([one(), two()])',
  'return (await sql`SELECT 1`).map(String)',
  'return pool.query("SELECT 1")',
  'return response.send(body)',
  'return sql`AND id = ${id}`',
  'return users.find(isAdmin) ?? cache.delete(key) ?? command.execute()',
])('does not even parse %j', (body) => {
  const text = inFunction(body)
  expect(text).not.toMatch(loaderHint([]))
  expect(instrument({ text, file: 'a.ts' })).toBeUndefined()
})

test.each([
  'const all = prisma.post.findMany()',
  "'use client'\nconst f = () => Promise.all(a)",
  inFunction('void prisma.post.findMany(); await (a ? db.select().from(b) : null)'),
  inFunction('// return prisma.post.findMany()\n'),
])('passes through %j', (text) => expect(instrument({ text, file: 'a.ts' })).toBeUndefined())

test('no line moves, and the inserted await is mapped to the query', () => {
  const text = `'use server'\nexport async function f() { // 😀\n  return db\n    .select(new Pool())\n}\n[1].at(0)`
  const { code, map } = instrument({ text, file: 'a.js' })!
  const lines = code.split('\n')
  const [before, after] = [text.split('\n'), lines].map((all) => [all[0], all[1], all[4], all[5]])
  expect(after).toEqual(before)
  const position = { line: 3, column: lines[2]!.indexOf('await') }
  const traced = new TraceMap({ ...map, sources: ['a.js'] } as any)
  expect(originalPositionFor(traced, position)).toMatchObject({ line: 3, column: 9 })
})

/** `source` is a function of `db`. */
function compiled(source: string) {
  const { code } = instrument({ text: `const f = ${source}`, file: 'a.js' })!
  return runInThisContext(`(() => { ${code}\nreturn f })()`, { filename: 'app.js' })
}

test('the stack after a result has the builder, then the loop, then the caller', async () => {
  const lines = async () => {
    await new Promise(setImmediate)
    return new Error().stack!.match(/(?<=app\.js:)\d+/g)
  }
  // oxlint-disable-next-line no-thenable
  const db = { select: () => ({ then: (...args: []) => lines().then(...args) }) }
  const run = compiled(`async (db) => {
    const one = () => db.select()
    const all = () => Promise.all([1].map(one))
    return await all()
  }`)
  expect(await inRequest(() => run(db))).toEqual([['2', '3', '4']])
  expect(await run(db)).toEqual([['4']])
})

test('a builder stays itself, lazy, and without a new property', async () => {
  const error = new Error('No')
  let runs = 0
  class Builder {
    // oxlint-disable-next-line no-thenable
    then(...args: []) {
      return (++runs === 1 ? Promise.resolve('rows') : Promise.reject(error)).then(...args)
    }
  }
  const builder = new Builder()
  const kept = inRequest(() => compiled('(db) => db.select()')({ select: () => builder }))
  await new Promise(setImmediate)
  expect([kept === builder, runs, Reflect.ownKeys(kept)]).toEqual([true, 0, []])
  expect(await kept).toBe('rows')
  await expect(kept.then()).rejects.toBe(error)
})

test('a promise that has properties, or may have a handler, is not replaced', () => {
  const cancellable = Object.assign(Promise.resolve(), { cancel() {} })
  const handled = Promise.resolve()
  const run = compiled('(db) => [db.payload.find(), db.user.findMany()]')
  const db = { payload: { find: () => cancellable }, user: { findMany: () => handled } }
  const [first, second] = inRequest(() => run(db))
  expect(first).toBe(cancellable)
  expect(second).toBe(handled)
})

test('a rejection is unhandled exactly when it was', async () => {
  const run = compiled(`(payload) => {
    const find = (name) => payload.find(name)
    find('dropped')
    find('caught').catch(() => {})
  }`)
  const unhandled: unknown[] = []
  const runners = process.listeners('unhandledRejection')
  process.removeAllListeners('unhandledRejection')
  process.on('unhandledRejection', (reason) => unhandled.push(reason))
  inRequest(() => run({ find: (name: string) => Promise.reject(name) }))
  await new Promise(setImmediate)
  process.removeAllListeners('unhandledRejection')
  for (const listener of runners) process.on('unhandledRejection', listener)
  expect(unhandled).toEqual(['dropped'])
})

test('a function that is sent elsewhere as text still runs', async () => {
  const sent = compiled('() => Promise.all([1, 2].map((n) => n * 2))')
  expect([...(await runInNewContext(`(${sent})()`))]).toEqual([2, 4])
})

test('the changed module runs alike with no agent', () => {
  const text = 'const db = { select: () => 7 }\nconst f = () => db.select()\nconsole.log(`${f()}`)'
  const { code } = instrument({ text, file: 'a.js' })!
  expect(execFileSync(process.execPath, ['-e', code], { encoding: 'utf8' })).toBe('7\n')
})
