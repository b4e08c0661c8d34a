// What tRPC and GraphQL must do in every supported version. `home` is where they are installed.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { setTimeout as pause } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { watchDrivers } from '../../src/instrumentation/drivers/index.js'
import { LiveRequest } from '../../src/instrumentation/requests/live-request.js'
import { scopes } from '../../src/instrumentation/requests/scope.js'

watchDrivers()

export const loadFrom = (home: string) => createRequire(join(home, 'package.json'))

export function inRequest<Result>(work: () => Result, url = '/'): Result {
  return scopes.run({ request: new LiveRequest(() => {}, { url, headers: {} } as any) }, work)
}

/** The operation that the running code belongs to. */
export function here() {
  const operation = scopes.getStore()?.operation
  return operation ? `${operation.name} by ${operation.repeatedBy}` : 'none'
}

export function testTrpc(home: () => string) {
  function setUp() {
    const load = loadFrom(home())
    const { initTRPC, TRPCError } = load('@trpc/server')
    const { fetchRequestHandler } = load('@trpc/server/adapters/fetch')
    const t = initTRPC.create()
    const operations = new Set()
    const guardedProcedure = t.procedure.use(({ next }: any) => next({ ctx: { guard: here() } }))
    const countFor = guardedProcedure.input(Number).query(async ({ input, ctx }: any) => {
      await pause(input % 3)
      operations.add(scopes.getStore()?.operation)
      return { input, user: ctx.user, guard: ctx.guard, body: here() }
    })
    const router: any = t.mergeRouters(
      t.router({ shop: t.router({ orders: t.router({ countFor }) }), again: countFor }),
      t.router({
        nested: t.procedure.query(async () => [
          (await router.createCaller({}).shop.orders.countFor(1)).body,
          here(),
        ]),
        refuse: t.procedure.query(() => {
          throw new TRPCError({ code: 'FORBIDDEN', message: 'No' })
        }),
      }),
    )
    function get(path: string, createContext: () => unknown = () => ({ user: 'ann' })) {
      const url = `/api/trpc/${path}`
      const req = new Request(`http://localhost${url}`)
      return inRequest(async () => {
        const options = { endpoint: '/api/trpc', req, router, createContext }
        return (await fetchRequestHandler(options)).json()
      }, url)
    }
    const batch = (paths: string[]) =>
      get(`${paths}?batch=1&input=${JSON.stringify({ ...paths.map((_, index) => index) })}`)
    return { router, operations, get, batch }
  }

  const counted = (input: number, name: string) => ({
    result: { data: { input, user: 'ann', guard: name, body: name } },
  })

  test('each procedure of concurrent, mixed batches has its own operation', async () => {
    const { batch, operations } = setUp()
    const paths = ['shop.orders.countFor', 'again', 'shop.orders.countFor', 'nested', 'refuse']
    for (const answer of await Promise.all([batch(paths), batch(paths), batch(paths)])) {
      expect(answer).toMatchObject([
        counted(0, 'trpc shop.orders.countFor by client'),
        counted(1, 'trpc again by client'),
        counted(2, 'trpc shop.orders.countFor by client'),
        { result: { data: ['trpc shop.orders.countFor by callback', 'trpc nested by client'] } },
        { error: { message: 'No', data: { code: 'FORBIDDEN', path: 'refuse' } } },
      ])
    }
    expect(operations.size).toBe(12)
  })

  test('a call that no batch made is a callback', async () => {
    const { router, get } = setUp()
    const call = async () => (await router.createCaller({}).again(1)).body
    expect(await get('again?input=4')).toEqual(counted(4, 'trpc again by callback'))
    expect(await inRequest(call, '/orders?batch=1')).toBe('trpc again by callback')
    const [answer] = await get('shop.orders.countFor?batch=1&input={"0":1}', async () => ({
      user: await call(),
    }))
    expect(answer.result.data.user).toBe('trpc again by callback')
    expect(await call()).toBe('none')
  })
}

export function testGraphql(home: () => string) {
  function setUp() {
    const library = loadFrom(home())('graphql')
    const schema = library.buildSchema(`
      type Post { id: Int, author: String, lazy: Note, list: [String], broken: String }
      type Note { text: String, method: String }
      type Query { posts: [Post], root: String, plain: String }
    `)
    const fields = (type: string) => schema.getType(type).getFields()
    fields('Query').posts.resolve = () => [{ id: 1 }, { id: 2 }]
    fields('Query').root.resolve = here
    const run = (source: string, more = {}) =>
      inRequest(() => library.graphql({ schema, source, ...more }))
    return { library, schema, fields, run }
  }

  // oxlint-disable-next-line no-thenable
  const lazily = (work: () => unknown) => ({ then: (resolve: any) => resolve(work()) })

  test('each run of a resolver has its own operation, by its name in the schema', async () => {
    const { fields, run } = setUp()
    const operations = new Set()
    fields('Post').author.resolve = async ({ id }: any) => {
      await pause(id)
      operations.add(scopes.getStore()?.operation)
      return here()
    }
    const source = '{ top: root, posts { writer: author } }'
    const post = { writer: 'graphql Post.author by resolver' }
    const answer = { data: { top: 'graphql Query.root by callback', posts: [post, post] } }
    expect(await Promise.all([run(source), run(source)])).toEqual([answer, answer])
    expect(operations.size).toBe(4)
  })

  test('a lazy result starts in its resolver’s scope, which the fields below do not inherit', async () => {
    const { fields, run } = setUp()
    fields('Post').lazy.resolve = () => lazily(() => ({ text: here(), method: here }))
    fields('Post').list.resolve = () => ['first', lazily(here)]
    const { data } = await run('{ posts { lazy { text method } list } }')
    expect(data.posts[1]).toEqual({
      lazy: { text: 'graphql Post.lazy by resolver', method: 'none' },
      list: ['first', 'graphql Post.list by resolver'],
    })
  })

  test('a plugin that comes later gets the builder and its own marks back', async () => {
    const { fields, run } = setUp()
    const field = fields('Query').root
    field.resolve = () => ({ ...lazily(() => 'all'), limit: () => lazily(here) })
    expect((await run('{ root }')).data.root).toBe('all')
    const inner = field.resolve
    field.resolve = Object.assign((...args: unknown[]) => inner(...args).limit(), { mark: true })
    expect((await run('{ root }')).data.root).toBe('graphql Query.root by callback')
    expect(field.resolve.mark).toBe(true)
  })

  test('sync stays sync, and errors, rootValue and fieldResolver are as they were', async () => {
    const { library, schema, fields, run } = setUp()
    const error = new Error('No')
    fields('Post').broken.resolve = () => {
      throw error
    }
    const source = '{ root plain posts { broken } }'
    const sync = () => library.graphqlSync({ schema, source, rootValue: { plain: () => 'method' } })
    const { data, errors } = inRequest(sync)
    expect(data).toMatchObject({ root: 'graphql Query.root by callback', plain: 'method' })
    expect(errors[0].originalError).toBe(error)
    expect(sync().data.root).toBe('none')
    expect((await run('{ plain }', { fieldResolver: () => 'custom' })).data.plain).toBe('custom')
  })
}
