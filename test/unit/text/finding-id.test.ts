import { expect, test } from 'vitest'
import { idOf, withIds } from '../../../src/text/finding-id.js'

const at = (file: string, line = 1) => ({ file, line, column: 1 })
const finding = {
  rule: 'n-plus-one-query',
  route: '/orders',
  location: at('lib/db.ts'),
  subject: 'SELECT * FROM users WHERE id = $1',
}

// Journals and users keep ids, so these must never be changed.
test('ids are the same in every release', () => {
  expect([idOf(finding), idOf(finding, 'app/page.tsx Page')]).toMatchInlineSnapshot(`
    [
      "5nou5zd2we",
      "8a3xiwy5y5",
    ]
  `)
})

test('an id survives a move of its line, and nothing else', () => {
  expect(idOf({ ...finding, location: at('lib/db.ts', 40) })).toBe(idOf(finding))
  const others = [
    idOf({ ...finding, rule: 'duplicate-query' }),
    idOf({ ...finding, route: undefined }),
    idOf({ ...finding, location: at('lib/db.js') }),
    idOf({ ...finding, subject: undefined }),
    idOf({ ...finding, subject: undefined }, finding.subject),
    idOf(finding, 'a'),
  ]
  expect(new Set([idOf(finding), ...others]).size).toBe(others.length + 1)
})

test('long statements that differ in one letter have different ids', () => {
  const ids = Array.from({ length: 500 }, (_, at) =>
    idOf({ ...finding, subject: `${'a'.repeat(9000 + at)}b${'a'.repeat(9000 - at)}` }),
  )
  expect(new Set(ids).size).toBe(500)
  for (const id of ids) expect(id).toMatch(/^[a-z\d]{10}$/)
})

test('look-alikes are numbered, whatever stands between them', () => {
  const [first, , second] = withIds([finding, { ...finding, rule: 'other' }, finding])
  expect(first!.id).toBe(idOf(finding))
  expect(second!.id).not.toBe(first!.id)
  expect(withIds([finding, finding])[1]!.id).toBe(second!.id)
})
