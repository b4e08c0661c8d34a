import { join } from 'node:path'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { singleton } from '../../../src/api/singleton.js'
import * as entry from '../../../src/build/config.js'
import { wrapConfig } from '../../../src/build/wrap.js'
import { folderWith } from '../../harness/folder.js'

const withCheckup = (config: object, options?: object): any => wrapConfig(config, options)

afterEach(() => {
  vi.unstubAllEnvs()
  vi.restoreAllMocks()
})

/** A wrapper in the manner of most plugins. */
const withPlugin = (config: any) => ({
  ...config,
  webpack(given: any, context: any) {
    given.module.rules.push('plugin')
    return config.webpack ? config.webpack(given, context) : given
  },
})

test.each([
  ['inside', (config: object) => withPlugin(withCheckup(config))],
  ['outside', (config: object) => withCheckup(withPlugin(config))],
])("composes %s another wrapper, and keeps the user's webpack function", (_order, wrap) => {
  const own = (given: any) => ({ ...given, own: true })
  const rulesFor = (nextRuntime?: string) =>
    wrap({ webpack: own }).webpack({ module: { rules: [] } }, { nextRuntime })
  expect(rulesFor('nodejs')).toMatchObject({
    own: true,
    module: { rules: ['plugin', { enforce: 'pre' }] },
  })
  expect(rulesFor(undefined).module.rules).toEqual(['plugin'])
  expect(rulesFor('edge').module.rules).toEqual(['plugin'])
})

test("adds only the running bundler's key, and hides none of Next's refusals", () => {
  expect(withCheckup({})).not.toHaveProperty('turbopack')
  expect(withCheckup({})).toHaveProperty('experimental.webpackBuildWorker', true)
  vi.stubEnv('TURBOPACK', 'auto')
  expect(withCheckup({})).not.toHaveProperty('webpack')
  expect(withCheckup({ webpack: () => {} })).not.toHaveProperty('turbopack')
})

test.each([
  ['15.5.9', 'default'],
  ['15.6.0-canary.59', 'condition'],
  ['16.0.0', 'condition'],
])("Turbopack's rule has the shape that Next.js %s takes", (version, key) => {
  const { dir } = folderWith({ 'node_modules/next/package.json': JSON.stringify({ version }) })
  const { argv } = process
  onTestFinished(() => void (process.argv = argv))
  process.argv = ['node', join(dir, 'next')]
  vi.stubEnv('TURBOPACK', '1')
  expect(Object.values(withCheckup({}).turbopack.rules)[0]).toHaveProperty(key)
})

test('asks webpack for source maps, unless the app has said no to them', () => {
  const pluginsFor = (config: object, options?: object) =>
    withCheckup(config, options).webpack({ plugins: [] }, { nextRuntime: 'nodejs' }).plugins
  expect(pluginsFor({})).toHaveLength(1)
  expect(pluginsFor({ experimental: { serverSourceMaps: false } })).toEqual([])
  expect(pluginsFor({}, { sourceMaps: false })).toEqual([])
})

test('names a bad option and goes on', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  expect(withCheckup({ distDir: 'out' }, { failOn: 'always' } as any).distDir).toBe('out')
  expect(warn.mock.calls[0]![0]).toContain('"failOn" must be one of "info", "warn", "error"')
})

test('NEXT_CHECKUP=off leaves the config as it is', () => {
  vi.stubEnv('NEXT_CHECKUP', 'off')
  const config = {}
  expect(entry.withCheckup(config)).toBe(config)
})

test('singleton() shares one run of an async factory, and retries after a rejection', async () => {
  let runs = 0
  const get = () =>
    singleton('flaky', async () => {
      if (++runs === 1) throw new Error('down')
      return { runs }
    })
  const first = await Promise.allSettled([get(), get()])
  expect(first.map(({ status }) => status)).toEqual(['rejected', 'rejected'])
  const [a, b] = await Promise.all([get(), get()])
  expect(a).toBe(b)
  expect(runs).toBe(2)
})
