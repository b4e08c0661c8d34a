import { subscribe } from 'node:diagnostics_channel'
import { get } from 'node:http'
import { context } from '@opentelemetry/api'
import { isTracingSuppressed } from '@opentelemetry/core'
import { NodeSDK } from '@opentelemetry/sdk-node'
import { expect, onTestFinished, test } from 'vitest'
import { collector, exportOnce } from './exporting.js'

test("an export is marked as not to be traced, and the app's own request is not", async () => {
  const sdk = new NodeSDK({
    autoDetectResources: false,
    spanProcessors: [],
    metricReaders: [],
    logRecordProcessors: [],
  })
  sdk.start()
  onTestFinished(() => sdk.shutdown())
  const seen: Record<string, boolean> = {}
  subscribe('http.client.request.start', ({ request }: any) => {
    seen[request.path] = isTracingSuppressed(context.active())
  })

  const { url } = await collector()
  await exportOnce({ endpoint: url })
  await new Promise((resolve) => get(`${url}/own`, resolve))
  expect(seen).toEqual({ '/v1/metrics': true, '/v1/logs': true, '/own': false })
})
