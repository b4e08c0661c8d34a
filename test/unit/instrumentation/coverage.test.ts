import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Coverage } from '../../../src/instrumentation/calls/coverage.js'

test('the total is the number of milliseconds that any interval covers', () => {
  const interval = fc.tuple(fc.nat(300), fc.nat(40)).map(([from, length]) => [from, from + length])
  fc.assert(
    fc.property(fc.array(interval, { maxLength: 30 }), (intervals) => {
      const coverage = new Coverage()
      const covered = new Set<number>()
      for (const [from, to] of intervals.sort((a, b) => a[1] - b[1])) {
        coverage.add(from, to)
        for (let ms = from; ms < to; ms++) covered.add(ms)
      }
      expect(coverage.total).toBe(covered.size)
    }),
    { seed: 1 },
  )
})

test('it stays exact when one long call spans more short ones than are kept', () => {
  const coverage = new Coverage()
  for (let n = 0; n < 1000; n++) coverage.add(n * 10, n * 10 + 3)
  expect(coverage.total).toBe(3000)
  coverage.add(0, 10_000)
  expect(coverage.total).toBe(10_000)
})
