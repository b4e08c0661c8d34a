import { afterEach, expect, test } from 'vitest'
import { askFor, holds, take } from '../../../src/instrumentation/connections/holds.js'
import { createLeakFinder } from '../../../src/instrumentation/connections/leaks.js'
import { folderWith } from '../../harness/folder.js'

const PAGE = 'async function Page() {\n  const db = await open()\n  await db.query(text)\n}'
const PAYLOAD = ['@payloadcms/db-postgres', 'payload']

afterEach(() => holds.clear())

test.each([
  ['one that the app took', ['pg-pool'], 1, 1],
  ['one that a dependency keeps', PAYLOAD, 1, 0],
  ['two that a dependency keeps', PAYLOAD, 2, 1],
])('%s', async (_name, packages, count, expected) => {
  const { dir } = folderWith({ 'page.js': PAGE })
  const locator: any = {
    locate: () => done({ location: { file: 'page.js', line: 2, column: 14 }, packages }),
    trace: () => done({}),
  }
  const lender = { driver: 'pg', size: 10, isBusy: () => false, past: [] }
  for (let n = 0; n < count; n++) {
    const scope: any = { request: { finished: false } }
    take({}, askFor(scope, lender)!)
    scope.request.finished = true
  }
  const leaks: unknown[] = []
  const app = { phase: 'dev', dir, distDir: dir } as const
  const look = createLeakFinder(app, locator, (leak) => void leaks.push(leak), 5000)
  await look(0)
  await look(5000)
  expect(leaks).toHaveLength(expected)
})

function* done(result: object) {
  yield
  return result
}
