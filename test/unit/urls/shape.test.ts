import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createWorkerLog, readWorkerLogs } from '../../../src/build/worker-log.js'
import { accept, compare } from '../../../src/cli/baseline/compare.js'
import { shapeOfUrl } from '../../../src/urls/shape.js'
import { findingsOf, range, request } from '../../harness/calls.js'

const API = 'https://api.example.com'
const shape = (url: string) => shapeOfUrl(new URL(url, API)).text.replace(API, '')

test.each([
  ['/users/james/7', '/users/*/:id'],
  ['/users/7/james', '/users/:id/*'],
  ['/james/repos', '/*/*'],
  ['/api/v1/james/7', '/api/v1/*/:id'],
  ['/james.json', '/*'],
  ['/user.kim', '/*'],
  ['/james-orders/7', '/*/:id'],
  ['/v1james/7', '/*/:id'],
  ['/james@example.com/7', '/:id/:id'],
  ['/james%40example.com', '/:id'],
  ['https://james:hunter@example.com/users/7', 'https://example.com/users/:id'],
  ['https://james.example.com/users/7', 'https://*.example.com/users/:id'],
  ['https://api.james.example.co.uk:8443/', 'https://api.*.example.co.uk:8443/'],
  ['https://james.s3.eu-west-1.amazonaws.com/7', 'https://*.s3.eu-west-1.amazonaws.com/:id'],
  ['http://james.localhost:3000/', 'http://*.localhost:3000/'],
  [
    'https://hooks.example.com/services/T01/B02/opensesames',
    'https://hooks.example.com/services/:id/:id/*',
  ],
  ['/users/plantedjames/7', '/users/*/:id'],
  ['/user/plantedjames/7', '/user/*/:id'],
  ['/ada-jones/7/thomas', '/*/:id/*'],
  ['https://github.com/octocats/7', 'https://github.com/*/:id'],
  ['https://api.github.com/repos/ada/dotfiles', 'https://api.github.com/repos/:id/*'],
  ['https://acme.supabase.co/rest/v1/makers?id=eq.1', 'https://*.supabase.co/rest/v1/makers?…'],
  ['https://example.com/opensesame', 'https://example.com/*'],
])('%s is printed as %s', (url, text) => expect(shape(url)).toBe(text))

test.each([
  '/v2/users/7/orders',
  '/api/categories/7/addresses',
  '/v1beta1/payment_intents/7',
  '/rest/v1/order-items/7',
  '/products.json',
  '/graphql',
  '/patients/7',
  '/v1/doctors/7/prescriptions',
  '/legacy-parts/7',
  '/starships.json',
  '/users/roles/7',
  'https://jsonplaceholder.typicode.com/todos/7',
  'https://www.example.com.au/weather',
  'http://localhost:3000/api/posts/7/comments',
  'http://127.0.0.1:8080/prices/7',
  'http://[::1]:8080/prices/7',
  'http://backoffice:8080/prices/7',
])('%s stays readable', (url) => expect(shape(url)).toBe(url.replace('/7', '/:id')))

function loops(...urls: string[]) {
  const r = request()
  for (const url of urls) range(5).forEach((n) => r.fetch(`${url}${n}`))
  return r.record()
}

test('loops that print alike are each new to the log', () => {
  expect(findingsOf(loops('/kunden/', '/rechnungen/'))).toMatchObject([
    { subject: `GET ${API}/*/:id`, occurrences: 1 },
    { subject: `GET ${API}/*/:id`, occurrences: 1 },
  ])
})

describe('an ignore entry', () => {
  test.each([
    ['acme', 'https://acme-nordics.example.com/items/'],
    ['legacy', '/legacy-teil/'],
    ['rechnung', '/rechnungen/'],
    [/https:\/\/\w+\.supabase\.co/, 'https://xyz.supabase.co/rest/v1/items?id='],
    [/^GET https:\/\/api\.example\.com\/users\/james\/:id$/, '/users/james/'],
    ['/users/*/:id', '/users/james/'],
  ])('%s matches %s, and no other loop', (statement, url) => {
    const record = loops(url, '/kunden/')
    expect(findingsOf(record)).toHaveLength(2)
    expect(findingsOf(record, { ignore: [{ statement }] })).toMatchObject([
      { subject: `GET ${API}/*/:id` },
    ])
  })

  test('matches a bare word of a statement, and no literal', () => {
    const r = request()
    r.query("SET ROLE reporting; UPDATE t SET a = 'Paris'")
    const record = r.record()
    record.queries[0]!.slowestMs = 60_000
    const left = (statement: string) => findingsOf(record, { ignore: [{ statement }] })
    expect(left('SET ROLE reporting')).toEqual([])
    expect(left('Paris')).toMatchObject([{ subject: 'SET ROLE ?; UPDATE t SET a = ?' }])
    expect(JSON.stringify(record) + inspect(left('Paris'))).not.toContain('reporting')
  })

  test("holds for a build worker's record, whose hidden words go no further", () => {
    const folder = mkdtempSync(join(tmpdir(), 'worker-log-'))
    onTestFinished(() => rmSync(folder, { recursive: true }))
    createWorkerLog(folder)(loops('/rechnungen/', '/kunden/'))
    const { record } = readWorkerLogs(folder)[0]!
    const findings = findingsOf(record, { ignore: [{ statement: 'rechnung' }] })
    expect(findings).toHaveLength(1)
    expect(JSON.stringify(record) + inspect(findings)).not.toMatch(/rechnung|kunden/)
  })
})

describe('a baseline entry from before a part was hidden', () => {
  const place = { rule: 'slow-query', route: '/a' }
  const baseline = (subject: string) => ({ findings: [{ ...place, subject, count: 1, why: 'x' }] })
  const current = (subject: string): any => ({ findings: [{ ...place, subject }] })

  test.each([
    [`GET ${API}/users/james/:id?…`, `GET ${API}/users/*/:id?…`],
    ['GET https://james.example.com/feed.kim?…', 'GET https://*.example.com/*?…'],
    ['SET ROLE james', 'SET ROLE ?'],
    ['select coalesce(a, "x") from t where b = ?', 'select coalesce(a, ?) from t where b = ?'],
    [`db.prepare("SELECT'x',1").get`, `db.prepare("SELECT'•••',•••").get`],
  ])('%s covers %s, and is rewritten by an update', (earlier, subject) => {
    expect(compare('report', baseline(earlier), current(subject))).toMatchObject({
      findings: [],
      gone: 0,
    })
    expect(accept('report', current(subject), baseline(earlier)).findings).toEqual(
      baseline(subject).findings,
    )
  })

  test.each([
    [`GET ${API}/users/:id`, `GET ${API}/users/*`],
    [`GET ${API}/users/james/:id`, `GET ${API}/teams/*/:id`],
    [`GET ${API}/james/repos`, `GET ${API}/*`],
    [`POST ${API}/james`, `GET ${API}/*`],
    ['select a from t where b = c', 'select a from t where b = ?'],
    [`db.prepare("SELECT'x'").all`, `db.prepare("SELECT'•••'").get`],
  ])('%s does not cover %s', (earlier, subject) => {
    expect(compare('report', baseline(earlier), current(subject)).findings).toHaveLength(1)
  })
})
