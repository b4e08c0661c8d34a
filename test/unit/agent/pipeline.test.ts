import { expect, test } from 'vitest'
import { createPipeline } from '../../../src/agent/pipeline.js'

function pipelineWith(revision?: () => number) {
  const occurrences: number[] = []
  const pipeline = createPipeline({
    rules: undefined,
    isIgnored: () => false,
    locator: {} as any,
    reporters: [
      {
        name: 'The test',
        receive: (_record, findings) => void occurrences.push(findings[0]!.occurrences),
        flush: () => void occurrences.push(0),
      },
    ],
    revision,
  })
  return { ...pipeline, occurrences }
}

const recordAt = (line: number): any => ({
  type: 'proxied-assets',
  assets: 'public',
  requests: 1,
  location: { file: 'proxy.js', line, column: 1 },
})

test('in dev, a finding is counted anew after an edit', () => {
  let revision = 1
  const { emit, occurrences } = pipelineWith(() => revision)
  for (revision of [1, 1, 2, 2]) emit(recordAt(4))
  expect(occurrences).toEqual([1, 2, 1, 2])
})

test('a flush comes after the records that still take work, and lets the app run meanwhile', async () => {
  const { emitLater, flush, occurrences } = pipelineWith()
  let hasAppRun = false
  function* slowRecord() {
    setImmediate(() => (hasAppRun = true))
    while (!hasAppRun) yield
    return recordAt(1)
  }
  emitLater(slowRecord())
  await flush()
  expect(occurrences).toEqual([1, 0])
})
