// A stand-in for the dev server, which records each request in a real journal.
import { once } from 'node:events'
import { utimesSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { createPipeline } from '../../../src/agent/pipeline.js'
import * as verify from '../../../src/cli/commands/verify.js'
import { verifyFix } from '../../../src/cli/mcp/tools.js'
import { followRecorded } from '../../../src/cli/report/recorded.js'
import { createLocator } from '../../../src/instrumentation/call-sites/locator.js'
import { TAG_HEADER } from '../../../src/model/tag.js'
import { createJournalReporter } from '../../../src/reporters/journal/write.js'
import { range, request } from '../../harness/calls.js'
import { folderWith } from '../../harness/folder.js'

/** An app whose one finding was fixed before the last edit, and which now answers from `route`. */
async function fixedApp(route: string, status: number) {
  const { dir } = folderWith({ 'page.js': '' })
  utimesSync(join(dir, 'page.js'), new Date(), new Date(Date.now() - 1000))
  const journal = join(dir, '.journal')
  const pipeline = createPipeline({
    rules: undefined,
    isIgnored: () => false,
    locator: createLocator({ phase: 'dev', dir, distDir: join(dir, '.next') }),
    reporters: [createJournalReporter({ dir: journal, phase: 'dev' })],
  })
  function record(one: any) {
    pipeline.emit(one)
    return pipeline.flush()
  }
  const server = createServer(async ({ headers }, response) => {
    await record({ ...request(route).record(), status, tag: headers[TAG_HEADER] })
    response.writeHead(status).end()
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`

  let out = ''
  const write = (text: string) => (out += text)
  const shell: any = {
    cwd: dir,
    env: {},
    paint: (_: string, text: string) => text,
    out: write,
    err: write,
  }
  const source = followRecorded(undefined, journal, shell)
  const made = request()
  for (const id of range(8)) made.query('SELECT * FROM customers WHERE id = $1', [id])
  await record({ ...made.record(), status: 200, startedAt: Date.now() - 9000, server: url })
  const { id, rule } = source.read().entries[0]!.findings[0]!
  const results = [{ id, rule, status: 'fixed', after: { queries: 1, fetches: 0, waitedMs: 1 } }]
  await record({
    type: 'recheck',
    route: '/orders',
    method: 'GET',
    startedAt: Date.now() - 5000,
    results,
  })
  async function run(...args: string[]) {
    const code = await verify.run([...args, '--journal', journal], shell)
    return { code, out }
  }
  return { id, url, source, run, stop: () => server.close() }
}

test('an earlier fix is not confirmed once an edit has broken the page', async () => {
  const { id, source, run } = await fixedApp('/_error', 500)
  expect(await run(id)).toEqual({ code: 1, out: expect.stringContaining('answered with 500') })
  expect((await verifyFix(source, id, undefined)).data).toMatchObject({ status: 'not-exercised' })
})

test('a URL verifies only the findings of its own route', async () => {
  const { url, run } = await fixedApp('/_not-found', 404)
  await expect(run('--url', `${url}/order`)).rejects.toThrow('served by /_not-found')
})

test('a server that is down confirms no earlier fix by its URL', async () => {
  const { url, run, stop } = await fixedApp('/orders', 200)
  stop()
  await expect(run('--url', `${url}/orders`)).rejects.toThrow('Is `next dev` running')
})
