import { expect, test } from 'vitest'
import { isReleasedFinally, staysLocal } from '../../../src/instrumentation/connections/intent.js'

const CHECKOUT = 'const client = await pool.connect()'
const QUERY = 'await client.query(text)'
/** The first of `lines` is line 2. */
const functionOf = (lines: string[]) =>
  ['async function work() {', ...lines.map((line) => `  ${line}`), '}'].join('\n')

test.each([
  [[CHECKOUT, QUERY], true],
  [['const client: PoolClient = await pool.connect()', QUERY], true],
  [[CHECKOUT, 'kept = client'], false],
  [['const client = await (kept ??= pool.connect())', QUERY], false],
])('whether the connection of %j stays local', (lines, expected) => {
  expect(staysLocal(functionOf(lines), 2)).toBe(expected)
})

const guarded = (last: string) => ['try {', '  await pause()', '} finally {', `  ${last}`, '}']

test.each([
  [[CHECKOUT, ...guarded('client.release()')], true],
  [[CHECKOUT, '', ...guarded('await client.release();')], true],
  [[CHECKOUT, QUERY, ...guarded('client.release()')], false],
  [[CHECKOUT, ...guarded('if (isDone) client.release()')], false],
  [[CHECKOUT, ...guarded('other.release()')], false],
  [[CHECKOUT, 'try {', '  client.release()', '} catch {}'], false],
])('whether the connection of %j is sure to be released', (lines, expected) => {
  expect(isReleasedFinally(functionOf(lines), 2)).toBe(expected)
})
