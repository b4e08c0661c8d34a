import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { checkout } from '../../scripts/sandbox.js'
import { runNode, type Server } from '../harness/app.js'
import { recorded } from '../harness/journal.js'
import { prepareQueriesApp } from '../harness/queries-app.js'

const OPTIONS = {
  colour: true,
  rules: {
    'n-plus-one-query': { severity: 'error', threshold: 6 },
    'duplicate-query': 'off',
    'slow-query': { thresholdMs: 'long' },
    'query-budget': { routes: { '/shared': 0 } },
  },
  ignore: [
    { route: '/legacy/**' },
    { file: 'lib/orm-*.js' },
    { rule: 'n-plus-one-query', statement: 'from stock' },
  ],
}

let fixture: Awaited<ReturnType<typeof prepareQueriesApp>>
let server: Server
beforeAll(async () => {
  fixture = await prepareQueriesApp()
  server = await fixture.app.dev({
    env: { ...fixture.env, CHECKUP_OPTIONS: JSON.stringify(OPTIONS) },
  })
})
afterAll(async () => {
  await server?.stop()
  await fixture?.dispose()
})

describe('options', () => {
  const findingsOf = async (path: string) =>
    (await recorded(server, fixture.journal, path)).findings

  test('each mistake is named with the valid choices, and the app starts', async () => {
    expect((await server.visit('/joined')).status).toBe(200)
    expect(server.output()).toMatch(/Unknown option "colour"\. Valid choices: rules, ignore, /)
    expect(server.output()).toContain('"rules.slow-query.thresholdMs" must be a number, 1 or more')
  })

  test('the valid ones beside them hold', async () => {
    expect(await findingsOf('/posts')).toMatchObject([{ severity: 'error' }])
    expect(await findingsOf('/api/fast')).toEqual([])
    expect(await findingsOf('/api/duplicates')).toEqual([])
    expect(await findingsOf('/shared')).toMatchObject([
      { rule: 'query-budget', message: 'GET /shared ran 1 query; its budget is 0' },
    ])
  })

  test('findings are ignored by route, file and statement', async () => {
    expect(await findingsOf('/legacy/7')).toEqual([])
    expect(await findingsOf('/api/prisma')).toEqual([])
    expect(await findingsOf('/api/products')).toMatchObject([
      { subject: expect.stringContaining('prices') },
      { subject: expect.stringContaining('images') },
    ])
  })
})

describe("budgets in a user's tests", () => {
  const vitest = [join(checkout, 'node_modules/vitest/vitest.mjs'), 'run', '--reporter=json']
  const run = (args: string[]) =>
    runNode(join(fixture.app.dir, '.tests'), args, { ...fixture.env, APP_URL: server.url })

  async function outcomesOf(...flags: string[]) {
    const { stdout, output } = await run([...vitest, ...flags])
    expect(stdout, output).toMatch(/^\{/)
    return JSON.parse(stdout).testResults[0].assertionResults as any[]
  }

  beforeAll(() => {
    cpSync(join(checkout, 'test/apps/budgets'), join(fixture.app.dir, '.tests'), {
      recursive: true,
    })
  })

  test('vitest matchers pass and fail as they should, and a failure prints the finding', async () => {
    const outcomes = await outcomesOf('--testTimeout=60000')
    const named = (prefix: string) => outcomes.filter(({ title }) => title.startsWith(prefix))
    expect(named('passes').map(({ failureMessages }) => failureMessages)).toEqual(Array(6).fill([]))

    const [call, request, unawaited] = named('fails').map(
      ({ failureMessages }) => failureMessages[0],
    )
    expect(call).toContain('The call ran one query 20 times')
    expect(call).toContain("> 18 │     await pool.query('SELECT * FROM users WHERE id = $1'")
    expect(request).toContain('GET /posts ran 21 queries; its budget is 20')
    expect(request).toContain('20 × SELECT * FROM users WHERE id = $1')
    expect(request).toContain('components/post.jsx:10:29')
    expect(request).toContain('Through Post (components/post.jsx:4)')
    expect(unawaited).toContain('Expected the awaited result')
  })

  test('a runner in which no query could be seen is refused', async () => {
    const outcomes = await outcomesOf('--pool=vmThreads', '-t', 'a call with a loop')
    expect(outcomes.flatMap(({ failureMessages }) => failureMessages).join()).toContain(
      'cannot see queries',
    )
  })

  test('the plain assertions need no runner', async () => {
    expect(await run(['plain.mjs'])).toMatchObject({ code: 0, output: 'All assertions held.\n' })
  })
})
