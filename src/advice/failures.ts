import type { FailureCause, FailureRecord } from '../model/singleton-records.js'
import type { Sighting } from '../model/sighting.js'

const ROOT_LAYOUT = /^(src\/)?app\/(\([^/]+\)\/)?layout\.\w+$/

const ADVICE: Record<FailureCause, [what: string, fix: string]> = {
  'null-session': [
    'it likely reads a session that is null',
    'handle the visitor with no session (`session?.user`), or redirect() before the read.',
  ],
  'null-value': [
    'it reads a property of null or undefined',
    'check the value first, and call notFound() where it is a missing row.',
  ],
  'browser-api': [
    'it uses a browser global on the server',
    'move the use into useEffect or an event handler, or load the component with next/dynamic and `ssr: false`. Client components render on the server too.',
  ],
  unreachable: [
    'a database or API could not be reached',
    'check its address in this environment, and that it is running.',
  ],
  'too-many-connections': [
    'the database refused another connection',
    'keep one small pool per process with singleton(), or connect through a pooler.',
  ],
  'pool-timeout': [
    'no connection became free in time',
    'find what holds the connections: a slow query, a query per row, or a client that is never released.',
  ],
  'invalid-url': [
    'a URL is not valid',
    'use an absolute URL on the server, and check that the variable it is made from is set here.',
  ],
  'wasm-memory': [
    'WebAssembly ran out of memory, likely from many instances of a highlighter',
    'create it once, with singleton() from next-checkup.',
  ],
  'request-data': [
    'it reads request data where there is no request',
    'read cookies() and headers() while rendering, outside any try/catch and cache, and pass the values on.',
  ],
  'search-params': [
    'useSearchParams() has no Suspense boundary above it',
    'wrap the component that calls it in <Suspense>.',
  ],
}

const UNKNOWN_FIX =
  'mend the error printed above, or, if the page needs a request, call `await connection()` in it so that it is not prerendered.'

/** What is known of a failure beyond what Next.js prints. `who` starts the message. */
export function explainFailure(failure: FailureRecord, who: string): Sighting {
  const { cause, error, location, during } = failure
  const [what, usual] = cause ? ADVICE[cause] : [undefined, UNKNOWN_FIX]
  const details: string[] = []
  let fix = usual
  if (cause === 'null-session' && during === 'prerender') {
    const inRootLayout = ROOT_LAYOUT.test(location?.file ?? '') || failure.route === '/_not-found'
    details.push(
      inRootLayout
        ? 'The root layout also renders for /_not-found, at build time, with no request and so no session.'
        : 'A prerendered page has no request, and so no session.',
    )
    fix = `handle the missing session (\`session?.user\`), move the read into ${inRootLayout ? 'the layout of a signed-in route group' : 'a component under <Suspense>'}, or call \`await connection()\` first to render at request time.`
  }
  if (cause === 'unreachable' && during === 'prerender') {
    fix =
      'make it reachable from the build, or call `await connection()` first so that the page loads its data at request time.'
  }
  return {
    message: `${who} failed with ${error}${what ? `: ${what}` : ''}`,
    subject: error,
    location,
    details,
    fix,
  }
}
