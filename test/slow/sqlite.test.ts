// better-sqlite3 13 crashes Node.js 20, so it cannot be in an app with the other drivers.
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { createApp, runNode, type App } from '../harness/app.js'
import { install, nodePackage } from '../harness/install.js'

let app: App
let node: string

beforeAll(() => {
  const home = install('sqlite', { 'better-sqlite3': '13.2.0', node24: nodePackage('24') })
  node = join(home, 'node_modules/node24/bin/node')
  app = createApp('sqlite', {}, { home })
})

afterAll(() => app.remove())

test.each(['better-sqlite3', `better-sqlite3/${process.platform}-${process.arch}`])(
  '%s 13: calls are counted as SQLite logs them, and a loop is found at its line',
  async (entry) => {
    const { stdout, output } = await runNode(app.dir, ['loops.mjs', entry], {}, node)
    expect(output).toBe(stdout)
    expect(output).not.toContain('hunter2')
    const { calls, seen, error } = JSON.parse(stdout)
    const result = [{ name: 'a' }, { name: 'b' }]
    const loop = {
      rule: 'n-plus-one-query',
      location: { file: 'loops.mjs', line: app.lineOf('loops.mjs', 'byId.all') },
      fix: expect.stringContaining('a list (IN)'),
    }
    expect(calls).toMatchObject([
      { queries: 6, result, findings: [loop] },
      { queries: 3, result, findings: [] },
      { queries: 1, result, findings: [] },
    ])
    expect([seen, error]).toEqual([10, 'SQLITE_ERROR'])
  },
)
