import { beforeEach, expect, test } from 'vitest'
import { describeFault, guarded, sendNoticesTo } from '../../../src/platform/notices.js'

let said: string[]
beforeEach(() => {
  said = []
  sendNoticesTo((text) => said.push(text))
})

function partNamed(name: string) {
  const state = { time: 0, calls: 0 }
  const work = (isOdd: boolean) => {
    state.calls++
    if (isOdd) throw new Error('odd')
    return 'done'
  }
  return Object.assign(state, { run: guarded(name, work, () => state.time) })
}

test('a burst of odd inputs, or one now and then, never switches a part off', () => {
  const part = partNamed('A healthy part')
  for (let call = 0; call < 1000; call++) expect(part.run(true)).toBeUndefined()
  for (let hour = 0; hour < 100; hour++) {
    expect(part.run(false)).toBe('done')
    part.time += 3_600_000
    part.run(true)
  }
  expect(said).toEqual([expect.stringContaining('A healthy part failed and skipped that input')])
})

test('a part that only fails is switched off, and comes back once it works', () => {
  const part = partNamed('A broken part')
  for (; part.time < 60_000; part.time += 100) part.run(true)
  expect(part.calls).toBe(101)
  expect(said.at(-1)).toContain('A broken part keeps failing and is now off')

  for (; part.time < 120_000; part.time += 100) part.run(true)
  expect(part.calls).toBe(102)
  part.time += 60_000
  expect([part.run(false), part.run(true), part.run(false)]).toEqual(['done', undefined, 'done'])
  expect(said).toHaveLength(2)
})

test('a fault is named without its message, whatever was thrown', () => {
  expect(describeFault(new TypeError('secret\n    at secret'))).toMatch(/^TypeError at \S*notices/)
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  expect(describeFault(proxy)).toBe('an error')
})
