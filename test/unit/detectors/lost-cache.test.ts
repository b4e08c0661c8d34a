import { expect, test } from 'vitest'
import { exportsOf } from '../../../src/analysis/route-config.js'
import { wasRendered } from '../../../src/instrumentation/caching/renders.js'
import { causeIn } from '../../../src/instrumentation/next/dynamic-calls.js'
import { readCaching } from '../../../src/instrumentation/next/segments.js'
import { findingsOf } from '../../harness/calls.js'
import { folderWith } from '../../harness/folder.js'

const ASKS = 'export const revalidate: number = 300\n'
const PARAMS = 'export function generateStaticParams() {}'
const [ROOT, SHOP, PAGE] = ['app/layout.tsx', 'app/shop/layout.tsx', 'app/shop/list/page.tsx']

function severityFor(files: Record<string, string>, caller = PAGE) {
  const { dir } = folderWith({ [ROOT]: '', [PAGE]: '', ...files })
  const { revalidation } = readCaching(dir, 'app/shop/list/page', exportsOf)
  const callers = [{ file: caller, line: 1, column: 1 }]
  const record = { type: 'lost-cache', route: '/shop/list', cause: 'cookies()', callers }
  return revalidation && findingsOf({ ...record, revalidation })[0]?.severity
}

test.each([
  ['the page', { [PAGE]: ASKS }, PAGE, 'warn'],
  ['the page, whose layout is dynamic', { [PAGE]: ASKS }, ROOT, 'warn'],
  ['the layout beside it', { 'app/shop/list/layout.tsx': ASKS }, PAGE, 'warn'],
  ['a section that is dynamic itself', { [SHOP]: ASKS }, SHOP, 'warn'],
  ['a root layout that is dynamic itself', { [ROOT]: ASKS }, ROOT, 'warn'],
  ['a section above a dynamic page', { [SHOP]: ASKS }, PAGE, 'info'],
  ['a root layout above a dynamic page', { [ROOT]: ASKS }, PAGE, undefined],
  ['a comment', { [PAGE]: `/*\n${ASKS}*/` }, PAGE, undefined],
])('revalidate in %s', (_name, files, caller, severity) => {
  expect(severityFor(files, caller)).toBe(severity)
})

test.each([
  "dynamic = 'force-dynamic'",
  "dynamic = 'force-static' as const",
  'revalidate = 0',
  "fetchCache = 'force-no-store'",
])('is quiet below %s', (config) => {
  expect(severityFor({ [SHOP]: `export const ${config}`, [PAGE]: ASKS })).toBeUndefined()
})

test.each([
  [{ 'app/[lang]/[id]/page.ts': ASKS }, true],
  [{ 'app/[lang]/[id]/page.ts': ASKS, 'app/[lang]/layout.ts': PARAMS }, true],
  [{ 'app/[lang]/[id]/page.ts': ASKS, 'app/[lang]/[id]/layout.ts': PARAMS }, undefined],
  [{ 'app/[lang]/[id]/page.ts': ASKS + PARAMS }, undefined],
  [{ 'app/[lang]/[id]/page.ts': `${ASKS}export { generateStaticParams } from 'a'` }, undefined],
  [{ 'app/[lang]/[id]/page.ts': '', 'app/[lang]/layout.ts': ASKS }, undefined],
])('a dynamic segment in %j', (files, lacksParams) => {
  const { revalidation } = readCaching(folderWith(files).dir, 'app/[lang]/[id]/page', exportsOf)
  expect(revalidation).toMatchObject({ seconds: 300, lacksParams })
})

test.each([
  ['cookies', 'cookies()'],
  ['revalidate: 0 fetch https://example.com/hunter2?searchParams /shop', 'fetch'],
  ['nextUrl.searchParams', 'request.nextUrl.searchParams'],
  ['revalidatePath /hunter2', 'unknown'],
  ['revalidate: 0 configured __PAGE__', undefined],
  ['Page with `dynamic = "force-dynamic"` won\'t be rendered statically.', undefined],
])("reads Next's description %s", (description, cause) => {
  expect(causeIn(description)).toBe(cause)
})

test('counts neither draft mode nor a POST as a lost render', () => {
  const rendered = (work: object, method: string) =>
    wasRendered({ works: [work] } as any, { method, status: 200 } as any)
  expect(rendered({}, 'GET')).toBe(true)
  expect(rendered({ isDraftMode: true }, 'GET')).toBe(false)
  expect(rendered({}, 'POST')).toBe(false)
})
