import { describe, expect, test } from 'vitest'
import { sandbox } from '../harness/app.js'
import { here, inRequest, loadFrom, testGraphql, testTrpc } from '../harness/operations.js'

const load = loadFrom(sandbox)

describe('tRPC 11', () => {
  testTrpc(() => sandbox)

  test('streamed batches and subscriptions arrive whole', async () => {
    const { createTRPCClient, httpBatchStreamLink } = load('@trpc/client')
    const { fetchRequestHandler } = load('@trpc/server/adapters/fetch')
    const t = load('@trpc/server').initTRPC.create()
    async function* count() {
      yield* [1, 2]
    }
    const router = t.router({
      name: t.procedure.query(here),
      stream: t.procedure.query(count),
      events: t.procedure.subscription(count),
    })
    const fetch = (url: string, init?: RequestInit) =>
      inRequest(
        () => fetchRequestHandler({ endpoint: '/trpc', req: new Request(url, init), router }),
        url.replace('http://localhost', ''),
      )
    const links = [httpBatchStreamLink({ url: 'http://localhost/trpc', fetch })]
    const client = createTRPCClient({ links })
    const [name, stream] = await Promise.all([client.name.query(), client.stream.query()])
    const streamed = []
    for await (const item of stream) streamed.push(item)
    expect([name, streamed]).toEqual(['trpc name by client', [1, 2]])
    const events = await fetch('http://localhost/trpc/events')
    expect(await events.text()).toMatch(/data: 1\n[^]*data: 2\n/)
  })

  test('a function that is a schema does not begin to look like Zod', () => {
    expect('_def' in (() => {})).toBe(false)
  })
})

describe('graphql-js 16', () => {
  testGraphql(() => sandbox)

  test('under Yoga, a DataLoader still makes one batch, also after a reload', async () => {
    const { createSchema, createYoga } = load('graphql-yoga')
    const DataLoader = load('dataloader')
    for (const _edition of [1, 2]) {
      const batches: number[][] = []
      const loader = new DataLoader(async (ids: number[]) => (batches.push(ids), ids))
      // Next.js loads a route's modules during its first request.
      const schema = inRequest(() =>
        createSchema({
          typeDefs: 'type Post { author: Int, name: String } type Query { posts: [Post] }',
          resolvers: {
            Query: { posts: async () => [1, 2, 3] },
            Post: { author: (id: number) => loader.load(id), name: here },
          },
        }),
      )
      const response = await inRequest(() =>
        createYoga({ schema }).fetch('http://localhost/graphql?query={posts{author name}}'),
      )
      const name = 'graphql Post.name by resolver'
      expect((await response.json()).data.posts).toEqual(
        [1, 2, 3].map((author) => ({ author, name })),
      )
      expect(batches).toEqual([[1, 2, 3]])
    }
  })
})
