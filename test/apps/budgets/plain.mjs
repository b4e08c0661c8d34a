import * as testing from 'next-checkup/testing'
import assert from 'node:assert/strict'
import postgres from 'postgres'

const { assertAtMostQueries, assertNoNPlusOne, measureCall, measureRequest } = testing
const sql = postgres(process.env.DATABASE_URL)

async function each() {
  for (const id of [1, 2, 3, 4, 5]) await sql`SELECT name FROM users WHERE id = ${id}`
}

const call = await measureCall(each)
assertAtMostQueries(call, 5)
assert.throws(() => assertAtMostQueries(call, 4), /The call ran 5 queries; its budget is 4/)
assert.throws(() => assertAtMostQueries(call), /must be a whole number/)
assert.throws(() => assertNoNPlusOne(call), /plain\.mjs:9:/)
assertNoNPlusOne(await measureCall(each, { rules: { 'n-plus-one-query': { threshold: 6 } } }))
await assert.rejects(measureCall(each, { rule: {} }), /Unknown option "rule"/)
await assert.rejects(
  measureCall(() => sql`SELECT nothing`),
  { code: '42703' },
)
assert.equal((await measureCall(() => void each())).queries, 5)

assert.equal((await measureRequest(`${process.env.APP_URL}/api/after`)).queries, 6)
await assert.rejects(
  measureRequest(`${process.env.APP_URL}/joined`, { journal: 'elsewhere', timeoutMs: 50 }),
  /answered 200, but its journal in .*elsewhere has no record/,
)
await sql.end()
console.log('All assertions held.')
