import { expect, test } from 'vitest'
import { toHaveNoNPlusOne } from '../../../src/testing/verdicts.js'
import { itemsFinding, loopFinding, packageFinding } from '../../harness/findings.js'

const verdictOn = (...findings: any[]) =>
  toHaveNoNPlusOne({ name: 'GET /orders', queries: 121, findings, appDir: import.meta.dirname })

test.each([
  ['a loop', loopFinding(), false],
  ['a loop whose rule is set to info', loopFinding({ severity: 'info' }), false],
  ['calls that are written out', loopFinding({ loop: undefined, writtenOut: true }), true],
  ["a dependency's own loop", packageFinding(), true],
])('%s', (_name, finding, pass) => {
  expect(verdictOn(finding).pass).toBe(pass)
})

test('a failure counts and shows loops, not statements', () => {
  const message = verdictOn(loopFinding(), itemsFinding(), packageFinding()).message()
  expect(message).toMatch(/^GET \/orders has 1 N\+1 loop\.\n\n.*2 statements in one loop/)
  expect(message).not.toContain('payload')
})
