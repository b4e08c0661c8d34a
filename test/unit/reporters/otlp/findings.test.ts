import { expect, test } from 'vitest'
import { loopFinding } from '../../../harness/findings.js'
import { collector, exporter } from './exporting.js'

test("a log record has a finding's loop and callers, and its metric does not", async () => {
  const { url, logs, point } = await collector()
  const agent = await exporter({ endpoint: url })
  const finding = loopFinding({ operation: 'trpc order.list' })
  agent.receive({ type: 'proxied-assets' } as any, [finding])
  await agent.flush()

  expect(logs()[0].attributes).toMatchObject({
    'checkup.id': finding.id,
    'checkup.operation': 'trpc order.list',
    'http.request.method': 'GET',
    'code.file.path': 'lib/customers.ts',
    'checkup.loop.file.path': 'app/orders/page.tsx',
    'checkup.loop.line.number': 3,
    'checkup.callers': expect.stringMatching(/^customerById \(lib\/customers.ts:12:3\)\nOrderRow /),
  })
  expect(JSON.stringify(point('checkup.findings').attributes)).not.toMatch(/trpc|GET|\.ts|\.id/)
})

test('what a fix would save adds up by rule and route, in seconds', async () => {
  const { url, logs, point } = await collector()
  const agent = await exporter({ endpoint: url })
  for (const ms of [300, 200])
    agent.receive({ type: 'proxied-assets' } as any, [loopFinding({ saving: { ms, calls: 19 } })])
  await agent.flush()

  expect(point('checkup.saving', { 'checkup.rule': 'n-plus-one-query' }).asDouble).toBe(0.5)
  expect(logs()[0].attributes).toMatchObject({
    'checkup.saving.ms': 300,
    'checkup.saving.calls': 19,
  })
})
