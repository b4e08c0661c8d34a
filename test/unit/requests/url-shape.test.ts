import { describe, expect, test } from 'vitest'
import { accept, compare } from '../../../src/cli/baseline/compare.js'
import { createIgnoreTest } from '../../../src/detectors/ignoring.js'
import { shapeOfUrl } from '../../../src/model/url-shape.js'
import { findingsOf, range, request } from './call.js'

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
  ['https://example.com/opensesame', 'https://example.com/*'],
])('%s is printed as %s', (url, text) => expect(shape(url)).toBe(text))

test.each([
  '/v2/users/7/orders',
  '/api/categories/7/addresses',
  '/v1beta1/payment_intents/7',
  '/rest/v1/order-items/7',
  '/products.json',
  '/graphql',
  'https://jsonplaceholder.typicode.com/todos/7',
  'https://www.example.com.au/weather',
  'http://localhost:3000/api/posts/7/comments',
  'http://127.0.0.1:8080/prices/7',
  'http://[::1]:8080/prices/7',
  'http://backoffice:8080/prices/7',
])('%s stays readable', (url) => expect(shape(url)).toBe(url.replace('/7', '/:id')))

test('an ignore entry still matches a word that is not known, and only that word', () => {
  const loop = (word: string) => {
    const r = request()
    range(5).forEach((n) => r.fetch(`/${word}/${n}`))
    return r.record()
  }
  const ignore = [{ statement: '/gizmos/:id' }, { statement: /\bdoodads\b/ }]
  // As the agent does when it starts.
  createIgnoreTest(ignore)
  expect(findingsOf(loop('gizmos'), { ignore })).toEqual([])
  expect(findingsOf(loop('doodads'), { ignore })).toEqual([])
  expect(findingsOf(loop('whatsits'), { ignore })).toMatchObject([{ subject: `GET ${API}/*/:id` }])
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
    expect(compare(baseline(earlier), current(subject))).toMatchObject({ findings: [], gone: 0 })
    expect(accept(current(subject), baseline(earlier)).findings).toEqual(baseline(subject).findings)
  })

  test.each([
    [`GET ${API}/users/:id`, `GET ${API}/users/*`],
    [`GET ${API}/users/james/:id`, `GET ${API}/teams/*/:id`],
    [`GET ${API}/james/repos`, `GET ${API}/*`],
    [`POST ${API}/james`, `GET ${API}/*`],
    ['select a from t where b = c', 'select a from t where b = ?'],
    [`db.prepare("SELECT'x'").all`, `db.prepare("SELECT'•••'").get`],
  ])('%s does not cover %s', (earlier, subject) => {
    expect(compare(baseline(earlier), current(subject)).findings).toHaveLength(1)
  })
})
