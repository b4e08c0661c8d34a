// Requests go through the real rules and the real journal. Only their clock and the edits are the test's.
import { utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { createPipeline } from '../../../src/agent/pipeline.js'
import { createRechecker } from '../../../src/dev/fixes/index.js'
import { pathOf, seenOf, stateOf } from '../../../src/dev/fixes/sighted.js'
import { verdictOn } from '../../../src/dev/fixes/verdict.js'
import { createLocator } from '../../../src/instrumentation/call-sites/locator.js'
import { createJournalReporter } from '../../../src/reporters/journal/write.js'
import { readJournal } from '../../../src/summary/journal.js'
import { summarise } from '../../../src/summary/report.js'
import { range, request } from '../../harness/calls.js'
import { folderWith } from '../../harness/folder.js'

const LIST = 'SELECT * FROM orders'
const ONE = 'SELECT * FROM customers WHERE id = $1'
const MANY = 'SELECT * FROM customers WHERE id = ANY($1)'

type Calls = (made: ReturnType<typeof request>) => void
const loop =
  (rows: number, text = ONE): Calls =>
  ({ query }) => {
    query(LIST, [], { rows })
    for (const id of range(rows)) query(text, [text === MANY ? [id] : id])
  }
const batched: Calls = ({ query }) => {
  query(LIST, [], { rows: 8 })
  query(MANY, [range(8)], { rows: 8 })
}

function devServer(route = '/orders') {
  const { dir } = folderWith({ 'page.js': '' })
  const app = { phase: 'dev', dir, distDir: join(dir, '.next') } as const
  const journalDir = join(app.distDir, 'journal')
  const file = join(dir, 'page.js')
  utimesSync(file, 0, 0)
  let pipeline: ReturnType<typeof createPipeline>
  function restart(rules?: any) {
    const agent: any = { app, isIgnored: () => false, emit: (one: any) => pipeline.emit(one) }
    pipeline = createPipeline({
      ...agent,
      rules,
      locator: createLocator(app),
      reporters: [
        createJournalReporter({ dir: journalDir, phase: 'dev' }),
        createRechecker(agent, rules, journalDir),
      ],
    })
  }
  restart()
  return {
    restart,
    async edit() {
      await sleep(30)
      writeFileSync(file, String(Math.random()))
      await sleep(30)
    },
    /** Gives what the agent said of the earlier findings. */
    async visit(calls: Calls, more: object = {}) {
      await sleep(5)
      const made = request(route)
      calls(made)
      const record = { ...made.record(), status: 200, ...more }
      pipeline.emit(record)
      await pipeline.flush()
      return readJournal(journalDir)
        .entries.map((entry) => entry.record as any)
        .filter(({ type, startedAt }) => type === 'recheck' && startedAt > record.startedAt - 1)
        .flatMap(({ results }) => results.map(({ status }: any) => status))
    },
    report: () => summarise(readJournal(journalDir).entries, Date.now()),
  }
}

test.each<[string, Calls, object, string[]]>([
  ['a batch', batched, {}, ['fixed']],
  [
    'a join',
    ({ query }) => query(`${LIST} JOIN customers ON true`, [], { rows: 8 }),
    {},
    ['fixed'],
  ],
  ['code that was deleted', () => {}, {}, ['fixed']],
  ['fewer rows', loop(2), {}, ['still-there']],
  ['no rows', loop(0), {}, ['not-exercised']],
  ['other columns', loop(8, 'SELECT name FROM customers WHERE id = $1'), {}, ['moved']],
  [
    'other columns and fewer rows',
    loop(2, 'SELECT name FROM customers WHERE id = $1'),
    {},
    ['still-there'],
  ],
  ['a 500', batched, { status: 500 }, ['not-exercised']],
  ['a redirect to the login', () => {}, { status: 307 }, ['not-exercised']],
  ['an error in a 200', batched, { errorCount: 1 }, ['not-exercised']],
  ['another method', batched, { method: 'POST' }, []],
  ['another route', batched, { route: '/other' }, []],
  ['a prefetch', () => {}, { prefetch: true }, []],
])('after an edit, %s', async (_name, calls, more, said) => {
  const server = devServer()
  await server.visit(loop(8))
  await server.edit()
  expect(await server.visit(calls, more)).toEqual(said)
  const { findings, fixed } = server.report()
  expect([findings.length, fixed.length]).toEqual(said[0] === 'fixed' ? [0, 1] : [1, 0])
})

test('with no edit, nothing is fixed', async () => {
  const server = devServer()
  await server.visit(loop(8))
  expect(await server.visit(batched)).toEqual(['not-exercised'])
})

test('the same statement is fixed once it takes all ids', async () => {
  const server = devServer()
  await server.visit(loop(8, MANY))
  await server.edit()
  expect(await server.visit(batched)).toEqual(['fixed'])
})

test('on a route with many endpoints, only the same data counts', async () => {
  const server = devServer('/api/trpc/[trpc]')
  await server.visit(loop(8))
  await server.edit()
  expect(await server.visit(({ query }) => query('SELECT * FROM tags'))).toEqual(['not-exercised'])
  expect(await server.visit(batched)).toEqual(['fixed'])
})

test('a request that still runs the old code does not use the edit up', async () => {
  const server = devServer()
  await server.visit(loop(8))
  await server.edit()
  await server.visit(loop(8))
  expect(await server.visit(batched)).toEqual(['fixed'])
})

test('a fix is told once, also across a restart, and a rule that is off fixes nothing', async () => {
  const server = devServer()
  await server.visit(loop(8))
  await server.edit()
  server.restart({ 'n-plus-one-query': 'off' })
  expect(await server.visit(loop(8))).toEqual([])
  server.restart()
  expect(await server.visit(batched)).toEqual(['fixed'])
  server.restart()
  expect(await server.visit(batched)).toEqual([])
  await server.visit(loop(8))
  expect(server.report()).toMatchObject({ findings: [{ occurrences: 1 }], fixed: [] })
})

function verdictAfter(finding: object, before: Calls, after: Calls, edit: any) {
  const seen = (calls: Calls) => {
    const made = request()
    calls(made)
    return seenOf({ ...made.record(), status: 200 })
  }
  const sighted: any = { finding, route: '/orders', request: seen(before), siblings: [] }
  return verdictOn(sighted, { request: seen(after), findings: [], edit }).status
}

test('a resolver or an action that was not asked for is not fixed by an edit near it', () => {
  const finding = { rule: 'n-plus-one-query', subject: ONE, count: 8, operation: 'action total' }
  const listOnly: Calls = ({ query }) => query(LIST, [], { rows: 8 })
  expect(verdictAfter(finding, loop(8), listOnly, 'nearby')).toBe('not-exercised')
  expect(verdictAfter(finding, loop(8), listOnly, 'changed')).toBe('fixed')
  expect(verdictAfter(finding, loop(8), batched, 'nearby')).toBe('fixed')

  const whole = { rule: 'query-budget', operation: 'action total' }
  const other: Calls = ({ query }) => query('SELECT * FROM tags')
  expect(verdictAfter(whole, loop(8), other, 'changed')).toBe('not-exercised')
  expect(verdictAfter(whole, loop(8), batched, 'changed')).toBe('fixed')
})

test.each([
  ['SELECT id FROM orders', 'still-there'],
  ['SELECT id FROM orders LIMIT 10', 'fixed'],
  ['SELECT count(*) FROM orders', 'fixed'],
  ['SELECT DISTINCT state FROM orders', 'fixed'],
])('an unbounded read that becomes %s, of few rows, is %s', (text, status) => {
  const finding = { rule: 'unbounded-query', subject: LIST, count: 5000 }
  const before: Calls = ({ query }) => query(LIST, [], { rows: 5000 })
  expect(verdictAfter(finding, before, ({ query }) => query(text), 'changed')).toBe(status)
})

test.each([
  ['await find({ name: "a" });', 'nearby'],
  ["await find({\n  name: 'a',\n})", 'nearby'],
  ["// await find({ name: 'a' })", 'changed'],
  ["await find({\n  name: 'a',\n  take: 1,\n})", 'changed'],
])('a line that becomes %j is %s', (text, state) => {
  const { dir } = folderWith({ 'page.js': "await find({ name: 'a' })" })
  const finding: any = { location: { file: 'page.js', line: 1 } }
  const path = pathOf(dir, finding, Infinity)
  writeFileSync(join(dir, 'page.js'), text)
  expect(stateOf(dir, { path, at: 0 } as any)).toBe(state)
})
