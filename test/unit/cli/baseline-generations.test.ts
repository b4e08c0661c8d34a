// What the first release's users wrote must hold when more layers are observed.
import { describe, expect, test } from 'vitest'
import { applyBaseline } from '../../../src/cli/baseline.js'
import { runtimeRules } from '../../../src/detectors/index.js'
import { summarise } from '../../../src/summary/report.js'
import { findingsOf, range, request } from '../../harness/calls.js'
import { folderWith } from '../../harness/folder.js'

const AS_FETCH = 'GET https://*.supabase.co/rest/v1/makers?id&select'

function recordWith({ old = 0, moved = 0, unseen = 0 }) {
  const { query, newQuery, record } = request()
  for (const id of range(old)) query('SELECT * FROM customers WHERE id = $1', [id])
  for (const id of range(moved)) newQuery('SELECT * FROM makers WHERE id = $1', [id], AS_FETCH)
  for (const id of range(unseen)) newQuery('SELECT * FROM parts WHERE id = $1', [id])
  return record()
}

function baselineWith(report: object) {
  const { dir, read } = folderWith({
    'known.json': JSON.stringify({ format: 'next-checkup-baseline', version: 1, report }),
  })
  function check(records: any[], { update = false, rules = undefined as any } = {}) {
    const writer = { id: 'w', phase: 'dev' }
    const entries: any = records.map((record) => ({
      at: 1,
      writer,
      record,
      findings: findingsOf(record, { rules }),
    }))
    let notes = ''
    const { findings, failing } = applyBaseline(
      { baseline: 'known.json', 'update-baseline': update },
      'report',
      { ...summarise(entries, 1), rules: runtimeRules },
      { cwd: dir, err: (note) => (notes += note) },
    )
    const messages = (list: any[]) => list.map(({ message }) => message.replace(/ \(.*/, ''))
    return { shown: messages(findings), failing: messages(failing), notes }
  }
  return { check, stored: () => JSON.parse(read('known.json')).report }
}

const routes = [{ route: '/orders', maxQueries: 2 }]
const fetchEntry = { rule: 'n-plus-one-fetch', route: '/orders', subject: AS_FETCH, count: 1 }

describe('a baseline of the first release', () => {
  test('covers a loop of fetches that are now queries, and their count', () => {
    const { check } = baselineWith({ findings: [fetchEntry], routes })
    expect(check([recordWith({ old: 2, moved: 8 })])).toMatchObject({ shown: [], failing: [] })
  })

  test('shows a loop of a new layer, which fails only after an update', () => {
    const { check } = baselineWith({ findings: [fetchEntry], routes })
    const before = check([recordWith({ moved: 8, unseen: 6 })])
    expect(before).toMatchObject({ shown: ['GET /orders ran one query 6 times'], failing: [] })
    expect(before.notes).toContain('1 finding cannot fail until --update-baseline')

    check([recordWith({ moved: 8 })], { update: true })
    expect(check([recordWith({ moved: 8, unseen: 6 })]).failing).toEqual([
      'GET /orders ran one query 6 times',
      '/orders ran 14 queries in one request, up from 8 in the baseline',
    ])
  })

  test('still fails on what it could have seen', () => {
    const { check } = baselineWith({ findings: [fetchEntry], routes })
    expect(check([recordWith({ old: 5, moved: 8 })]).failing).toEqual([
      'GET /orders ran one query 5 times',
      '/orders ran 5 queries in one request, up from 2 in the baseline',
    ])
  })

  test('fails on a budget only if the queries that it counted exceed it', () => {
    const { check } = baselineWith({ findings: [] })
    const rules = { 'query-budget': { max: 3 } }
    const [within, over] = [recordWith({ old: 3, unseen: 4 }), recordWith({ old: 4, unseen: 1 })]
    expect(check([within], { rules })).toMatchObject({ shown: [expect.anything()], failing: [] })
    expect(check([over], { rules }).failing).toHaveLength(1)
    expect(check([within, over], { rules }).failing).toHaveLength(1)
  })

  test("keeps the user's reason when an entry moves to the query rule", () => {
    const { check, stored } = baselineWith({ findings: [{ ...fetchEntry, reason: 'rare' }] })
    check([recordWith({ moved: 8 })], { update: true })
    expect(stored()).toMatchObject({
      generation: 2,
      findings: [{ rule: 'n-plus-one-query', reason: 'rare' }],
    })
  })
})

test('a generation that is no number is named', () => {
  const { check } = baselineWith({ findings: [], generation: 'two' })
  expect(() => check([])).toThrow('report.generation must be a whole number')
})

describe('what was set for the fetch rule', () => {
  const found = (options: object) =>
    findingsOf(recordWith({ old: 6, moved: 8 }), options).map((one) => [one.count, one.severity])
  const [other, moved] = [
    [6, 'warn'],
    [8, 'warn'],
  ]

  test.each([
    [{}, [other, moved]],
    [{ rules: { 'n-plus-one-fetch': 'off' } }, [other]],
    [{ rules: { 'n-plus-one-fetch': 'info' } }, [other, [8, 'info']]],
    [{ rules: { 'n-plus-one-fetch': { threshold: 9 } } }, [other]],
    [{ rules: { 'n-plus-one-fetch': { threshold: 7 } } }, [other, moved]],
    [{ rules: { 'n-plus-one-fetch': 'error', 'n-plus-one-query': 'off' } }, []],
    [{ ignore: [{ rule: 'n-plus-one-fetch' }] }, [other]],
    [{ ignore: [{ rule: 'n-plus-one-fetch', statement: '/rest/v1/makers' }] }, [other]],
    [{ ignore: [{ statement: 'supabase.co' }] }, [other]],
    [{ ignore: [{ rule: 'n-plus-one-fetch', statement: '/rest/v1/parts' }] }, [other, moved]],
  ])('%j', (options, expected) => expect(found(options)).toEqual(expected))
})
