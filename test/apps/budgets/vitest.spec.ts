import { matchers, measureCall, measureRequest } from 'next-checkup/testing'
import { afterAll, expect, test } from 'vitest'
import { joinedAuthors, pool, slowAuthors } from './orders'

expect.extend(matchers)
afterAll(() => pool.end())

test.concurrent.each([1, 2, 3])('passes: parallel calls do not mix %i', async () => {
  const [slow, joined] = await Promise.all([measureCall(slowAuthors), measureCall(joinedAuthors)])
  expect(slow).toMatchObject({ queries: 21, result: 20 })
  expect(slow).not.toHaveNoNPlusOne()
  expect(joined).toMakeAtMostQueries(1)
  expect(joined).toHaveNoNPlusOne()
})

test.concurrent.each([1, 2, 3])('passes: parallel requests do not mix %i', async () => {
  const [slow, joined] = await Promise.all(
    ['/posts', '/joined'].map((path) => measureRequest(process.env.APP_URL + path)),
  )
  expect([slow.queries, joined.queries]).toEqual([21, 1])
  expect(await joined.response.text()).toContain('User 1')
})

test('fails: a call with a loop', async () => {
  expect(await measureCall(slowAuthors)).toHaveNoNPlusOne()
})

test('fails: a request over its budget', async () => {
  expect(await measureRequest(`${process.env.APP_URL}/posts`)).toMakeAtMostQueries(20)
})

test('fails: a measurement that was not awaited', () => {
  expect(measureCall(() => {})).toMakeAtMostQueries(1)
})
