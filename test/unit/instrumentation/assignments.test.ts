import { expect, test } from 'vitest'
import { whenAssigned } from '../../../src/instrumentation/patching/assignments.js'

function watched(prototype: object = {}) {
  const met: unknown[] = []
  whenAssigned('A test', prototype, 'mark', (_target, value) => void met.push(value))
  return { met, child: Object.create(prototype), prototype }
}

test('an assignment makes the property that it would have made, and is met once', () => {
  const { met, child, prototype } = watched()
  expect(child.mark).toBeUndefined()
  child.mark = 1
  child.mark = 2
  expect(met).toEqual([1])
  expect(Object.getOwnPropertyDescriptors(child)).toEqual(
    Object.getOwnPropertyDescriptors({ mark: 2 }),
  )
  expect(Object.keys(prototype)).toEqual([])
})

test('an accessor that was there first keeps working', () => {
  let kept: unknown
  const accessor = { configurable: true, get: () => kept, set: (value: unknown) => (kept = value) }
  const { met, child } = watched(Object.defineProperty({}, 'mark', accessor))
  child.mark = 1
  expect([kept, child.mark, met]).toEqual([1, 1, [1]])
})

test.each([
  ['is frozen', Object.freeze({}), undefined],
  ['has a value of that name', { mark: 0 }, 0],
])('a prototype that %s is left alone', (_, prototype, inherited) => {
  const { met, child } = watched(prototype)
  expect(child.mark).toBe(inherited)
  child.mark = 1
  expect([child.mark, met]).toEqual([1, []])
})

test('a frozen object and a primitive take nothing', () => {
  const { met, child, prototype } = watched()
  Reflect.set(Object.freeze(child), 'mark', 1)
  Reflect.set(prototype, 'mark', 1, 'text')
  expect([child.mark, met]).toEqual([undefined, []])
})
