import { expect, test } from 'vitest'
import { html } from '../../../src/dashboard/html.js'
import { isFromOwnPage } from '../../../src/dev/badge/endpoint.js'
import { toMarkup } from '../../../src/dev/badge/markup.js'
import { viewOf } from '../../../src/dev/badge/view.js'
import { injectsClientModules } from '../../../src/model/badge.js'
import { findingsOf, range, request } from '../../harness/calls.js'

test("the app's text stays text, in elements and in attributes", () => {
  const text = `</p><img src=x onerror="a('&#60;')">`
  expect(toMarkup(html`<p title="${text}" hidden><b>${text}</b></p>`)).toEqual([
    ['p', { title: text, hidden: '' }, [['b', {}, [text]]]],
  ])
})

test.each([
  ['localhost:3000', true],
  ['shop.localhost', true],
  ['[::1]:3000', true],
  ['192.168.1.20:3000', true],
  ['localhost.rebound.test', false],
  ['notlocalhost', false],
  ['', false],
])('a page of %j is its own: %s', (host, isOwn) => {
  expect(isFromOwnPage({ method: 'GET', headers: { host, 'x-next-checkup-badge': '1' } })).toBe(
    isOwn,
  )
})

test('a config can inject it from Next.js 16.3 on', () => {
  const versions = ['15.5.7', '^16.2.0', '16', '16.3.0-canary.1', '16.10.0', '17.0.0', 'latest']
  expect(versions.filter(injectsClientModules)).toEqual(versions.slice(3))
})

test.each([
  ['fixed', 20, '1 fixed'],
  ['moved', 20, 'no findings'],
  ['fixed', 5, '1 finding'],
])('a finding seen at 10 and %s at %i is shown as %s', (status, startedAt, verdict) => {
  const made = request()
  for (const id of range(8)) made.query('SELECT * FROM customers WHERE id = $1', [id])
  const record = { ...made.record(), startedAt: 10 }
  const findings = findingsOf(record)
  const recheck = { startedAt, results: [{ id: findings[0].id, status }] }
  const recent: any = {
    get: () => ({ record, findings }),
    later: [{ route: record.route, at: startedAt, findings: [], recheck }],
  }
  expect(viewOf({} as any, recent, ['a'], { panel: false, css: false }).verdict).toBe(verdict)
})
