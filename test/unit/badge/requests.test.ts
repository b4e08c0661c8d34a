import { expect, test } from 'vitest'
import { Requests } from '../../../src/badge/requests.js'

/** Steps are `@/path` for the address, `<@/path` for the back button, and `id role /path` for a request. */
function inViewAfter(...steps: string[]) {
  const targetOf = (url: string) => (url.includes('?') ? url : `${url}?`)
  const requests = new Requests({ id: 'doc', role: 'page', target: '/a?', at: 0, isForced: false })
  let [at, target] = [0, '/a?']
  for (const step of steps) {
    at += 1000
    const [id, role, url = ''] = step.split(' ')
    if (role) requests.add({ id, role, target: targetOf(url), at, isForced: false } as any)
    else target = targetOf(step.split('@')[1]!)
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
  ['a page that takes no request', ['x other', 'r page /a', '@/b', 'y other'], 'y'],
  ['the way back', ['x other', 'b page /b', '@/b', 'y other', '<@/a', 'z other'], 'doc z'],
  ['a refresh', ['x other', 'r page /a'], 'r x'],
  ['an edit', ['x other', 'e edit /a', 'y other'], 'e y'],
  ['another query', ['x other', 'q page /a?p=2', '@/a?p=2', 'y other'], 'q y'],
  ['a query that only the browser knows', ['x other', '@/a?tab=1', 'y other'], 'doc x y'],
])('%s', (_name, steps, ids) => expect(inViewAfter(...steps)).toBe(ids))
