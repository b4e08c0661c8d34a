import { expect, test } from 'vitest'
import { Requests, sentIn, targetOf } from '../../../src/badge/requests.js'
import { BADGE_METRIC } from '../../../src/model/badge.js'

/** Steps are `@/path` for the address, `<@/path` for the back button, and `id role /path` for a request. */
function inViewAfter(...steps: string[]) {
  const read = (path: string) => targetOf(`http://localhost${path || '/'}`)
  const requests = new Requests({ id: 'doc', role: 'page', target: '/a?', at: 0, isForced: false })
  let [at, target] = [0, '/a?']
  for (const step of steps) {
    at += 1000
    const [id, role, url = ''] = step.split(' ')
    if (role) requests.add({ id, role, target: read(url), at, isForced: false } as any)
    else target = read(step.split('@')[1]!)
    requests.lookAt(target, at, step.startsWith('<'))
    requests.lookAt(target, at + 500)
  }
  return requests.inView().join(' ')
}

test.each([
  ['a page and its calls', ['x other', 'y other'], 'doc x y'],
  ['a navigation that has not arrived', ['x other', 'b page /b'], 'doc x'],
  ['a navigation', ['x other', 'b page /b', '@/b', 'y other'], 'b y'],
  ['a redirect', ['x other', 'b page /b', '@/c', 'y other'], 'b y'],
  ['the Pages Router', ['b page /_next/data/1/b.json', '@/b'], 'b'],
  ['its locales', ['b page /_next/data/1/en/b.json', '@/b'], 'b'],
  ['its refresh', ['r page /_next/data/1/a.json'], 'r'],
  ['its other query', ['x other', 'q page /_next/data/1/a.json?p=2', '@/a?p=2'], 'q'],
  ['a page that takes no request', ['x other', 'r page /a', '@/b', 'y other'], 'y'],
  ['the way back', ['x other', 'b page /b', '@/b', 'y other', '<@/a', 'z other'], 'doc z'],
  ['a refresh', ['x other', 'r page /a'], 'r x'],
  ['an edit', ['x other', 'e edit /a', 'y other'], 'e y'],
  ['another query', ['x other', 'q page /a?p=2', '@/a?p=2', 'y other'], 'q y'],
  ['a query that only the browser knows', ['x other', '@/a?tab=1', 'y other'], 'doc x y'],
])('%s', (_name, steps, ids) => expect(inViewAfter(...steps)).toBe(ids))

test.each([
  ['/_next/data/development/index.json', '/?'],
  ['/shop/_next/data/development/index.json?p=2', '/shop?p=2'],
  ['/_next/data/development/posts/7.json?id=7&p=2', '/posts/7?p=2'],
])('%s asks for %s', (url, page) => expect(targetOf(`http://localhost${url}`)).toBe(page))

test('a server action that redirects leads to the page in its answer', () => {
  const requests = new Requests({ id: 'doc', role: 'page', target: '/a?', at: 0, isForced: false })
  const serverTiming = ['b page', 'x other'].map((description) => ({
    name: BADGE_METRIC,
    description,
  }))
  const entry: any = { name: 'http://localhost/a', startTime: 1000, serverTiming }
  for (const sent of sentIn(entry)) requests.add(sent)
  requests.lookAt('/a?', 1500)
  expect(requests.inView()).toEqual(['doc', 'x'])
  requests.lookAt('/b?', 1750)
  expect(requests.inView()).toEqual(['b', 'x'])
})
