import { expect, test } from 'vitest'
import { parentOf } from '../../../src/instrumentation/call-sites/parents.js'

const read = (table: string, column: string, fields: object = {}): any => ({
  text: `SELECT * FROM ${table}`,
  table,
  column,
  rows: 8,
  distinct: 8,
  count: 1,
  firstEndMs: 1,
  isSerial: true,
  ...fields,
})

/** Of eight lookups of `users` by `id`, the first `fed` have values that every read holds. */
function parentAmong(reads: any[], fed = 8) {
  const samples: any[] = Array.from({ length: 8 }, (_, item) => ({
    item,
    startMs: 10,
    fedBy: item < fed ? reads.map((_read, index) => index) : [],
  }))
  const tables = ['users', 'posts', 'teams']
  const parent = parentOf(samples, 8, reads, { table: 'users', varyingColumn: 'id', tables })
  return parent && `${parent.isLikely ? 'likely ' : ''}${parent.table}`
}

test.each([
  ['a column that is named after the table', [read('posts', 'user_id')], 'posts'],
  ['values that match by no chance', [read('posts', 'editor', { isSerial: false })], 'posts'],
  ['small numbers under a name that says nothing', [read('posts', 'author_id')], 'likely posts'],
  ['a few ids of many', [read('users', 'id', { rows: 20, distinct: 20 })], 'likely users'],
  ['the better name of two', [read('teams', 'lead'), read('posts', 'user_id')], 'posts'],
  ["another table's own ids", [read('teams', 'id')], undefined],
  ['a column that is named after another table', [read('posts', 'team_id')], undefined],
  ['a few of many small numbers', [read('posts', 'rank', { rows: 90, distinct: 90 })], undefined],
  [
    'a read that ended after the loop began',
    [read('posts', 'user_id', { firstEndMs: 11 })],
    undefined,
  ],
  ['a read in the same loop', [read('posts', 'user_id', { count: 8 })], undefined],
  ['two that fit equally well', [read('posts', 'user_id'), read('teams', 'user_id')], undefined],
])('the parent, given %s', (_, reads, expected) => {
  expect(parentAmong(reads)).toBe(expected)
})

test('a read that holds only some of the values is no parent', () => {
  expect(parentAmong([read('posts', 'user_id')], 5)).toBeUndefined()
})
