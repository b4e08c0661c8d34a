// Real modules run, and their real stacks are read. React's `cache` is cut down to its comparison.
import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createPipeline } from '../../../../src/agent/pipeline.js'
import { outlineSource } from '../../../../src/analysis/loops/outline.js'
import { createLocator } from '../../../../src/instrumentation/call-sites/locator.js'
import { LiveCall } from '../../../../src/instrumentation/calls/live-call.js'
import { alwaysLookInFull } from '../../../../src/instrumentation/calls/sampling.js'
import { LiveRequest } from '../../../../src/instrumentation/requests/live-request.js'
import { parseStatement } from '../../../../src/sql/statement.js'
import { folderWith } from '../../../harness/folder.js'

alwaysLookInFull()

const REACT = `exports.cache = (work) => {
  const known = []
  return (...args) => {
    const hit = known.find(([given]) => given.every((value, index) => value === args[index]))
    return (hit ?? known[known.push([args, work(...args)]) - 1])[1]
  }
}`
const DRIVER = `exports.db = {}
exports.read = async (id) => {
  const end = exports.db.begin(id)
  await new Promise(setImmediate)
  end()
}`

/** `lib` is line 3 of its file, and the page's `calls` begin at line 3 of theirs. */
async function findingsFor(lib: string, calls: string[], kind: 'page' | 'handler' = 'page') {
  const folder = folderWith({
    'node_modules/react/index.js': REACT,
    'node_modules/pg/index.js': DRIVER,
    'lib.mjs': `import React, { cache } from 'react'\nimport { read } from 'pg'\n${lib}`,
    'page.mjs': `import * as lib from './lib.mjs'; import { get, get as other } from './lib.mjs'\nexport async function page(id, params) {\n${calls.join('\n')}\n}`,
  })
  const dir = realpathSync(folder.dir)
  const require = createRequire(join(dir, 'page.mjs'))
  const request = new LiveRequest(() => {})
  request.route = { pattern: '/teams', kind }
  require('pg').db.begin = (id: unknown) => {
    const call = new LiveCall({ request })
    const statement = parseStatement('SELECT * FROM teams WHERE id = $1', 'postgres')
    call.describe({ driver: 'pg', system: 'postgresql', id: '' }, statement, [id])
    call.noteCaller(stackFrom(require('pg').db.begin))
    return function end() {
      call.end(1, false)
      call.noteCaller(stackFrom(end))
    }
  }
  await require('./page.mjs').page(7, { id: 7 })

  const findings: any[] = []
  const app = { phase: 'build', dir, distDir: join(dir, '.next') } as const
  const pipeline = createPipeline({
    rules: undefined,
    isIgnored: () => false,
    locator: createLocator(app, {
      outliner: outlineSource,
    }),
    reporters: [{ name: 'test', receive: (_record, found) => void findings.push(...found) }],
  })
  pipeline.emit(request.snapshot())
  pipeline.drain()
  return findings.filter(({ rule }) => rule === 'duplicate-query')
}

function stackFrom(above: (...args: any[]) => unknown) {
  const stack = new Error()
  Error.captureStackTrace(stack, above)
  return stack
}

const GET = 'export const get = cache(async ({ id }) => await read(id))'
const twice = (call: string) => [call, call]
const TWICE = twice('await get({ id })')

test.each([
  ['an import', GET, TWICE],
  ['an alias and a namespace', GET, ['await other({ id })', 'await lib.get({ id: 7 })']],
  ['a function that does not await', 'export const get = cache((o) => read(o.id))', TWICE],
  [
    'a named function, and a renamed export',
    'async function load(o) { const { id } = o; await read(id) }; const team = React.cache(load); export { team as get }',
    TWICE,
  ],
  [
    'a helper inside',
    'const load = async (id) => await read(id); export const get = cache(async ({ id }) => await load(id))',
    TWICE,
  ],
  ['a variable', GET, ['const where = { id }; await get(where)', 'await get({ id })']],
  ['one list', GET, ['await Promise.all([get({ id }),', 'get({ id })])']],
  ['an option that is always the same', GET, twice("await get({ id, as: 'hunter2' })")],
])('names the cache() and its callers: %s', async (_name, lib, calls) => {
  const findings = await findingsFor(lib, calls)
  expect(findings).toMatchObject([
    { count: 2, revision: 3, saving: { calls: 1 }, location: { file: 'lib.mjs', line: 3 } },
  ])
  expect(findings[0].fix).toMatch(/at lib.mjs:3 .* page.mjs:3 and page.mjs:4 pass a new object/)
  expect(JSON.stringify(findings)).not.toContain('hunter2')
})

test.each([
  [
    'the mended code',
    'export const get = cache(async (id) => await read(id))',
    twice('await get(id)'),
  ],
  ['no cache()', 'export const get = async ({ id }) => await read(id)', TWICE],
  [
    "a cache() that is not React's",
    'export const get = (() => { const cache = (work) => work; return cache(async ({ id }) => await read(id)) })()',
    TWICE,
  ],
  ['other ids', GET, ['await get({ id: 1 })', 'await get({ id: 2 })']],
  ['other options', GET, ["await get({ id, lang: 'en' })", "await get({ id, lang: 'de' })"]],
  [
    'a read that the argument does not decide',
    'export const get = cache(async ({ id }) => { await read(0); return id })',
    ['await get({ id })', 'await get({ id: id + 1 })'],
  ],
  [
    'one call that reads twice',
    'export const get = cache(async ({ id }) => { for (const _ of [1, 2]) await read(id) })',
    ['await get({ id })'],
  ],
  [
    'a caller that goes around it',
    'export const load = async ({ id }) => await read(id); export const get = cache(load)',
    ['await get({ id })', 'await lib.load({ id })'],
  ],
])('leaves two reads alone: %s', async (_name, lib, calls) => {
  expect(await findingsFor(lib, calls)).toEqual([])
})

test('does not advise cache() where it is, even without proof of why it misses', async () => {
  const calls = Array<string>(3).fill('await get(structuredClone(params))')
  const [{ fix, revision }] = await findingsFor(GET, calls)
  expect(fix).toContain("get is in React's `cache()` already (lib.mjs:3)")
  expect(revision).toBeUndefined()
})

test('blames no object in a route handler, where cache() does nothing', async () => {
  expect(await findingsFor(GET, TWICE, 'handler')).toEqual([])
})
