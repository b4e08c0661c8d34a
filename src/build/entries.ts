// Reads what Next.js has compiled: its server entries, and the files that each is deployed with.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import type { App } from '../model/app.js'
import { routeOfAppPath } from '../urls/route-pattern.js'

/** The content of a `.nft.json` file. Paths are relative to it. */
export interface Trace {
  files: string[]
  fileHashes?: (string | null)[]
}

export interface Entry {
  /** Its path under `server`, without the extension: `app/(shop)/cart/page`. */
  name: string
  /** The compiled file. */
  file: string
  layer: string
  route?: string
  /** The compiled chunks that it may load. */
  chunks: string[]
}

function readJson<Value>(file: string): Value | undefined {
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Value) : undefined
}

const isInSlot = (page: string): boolean => page.includes('/@')

export function readEntries({ distDir }: App): Entry[] {
  const server = join(distDir, 'server')
  const keysOf = (manifest: string): string[] =>
    Object.keys(readJson<object>(join(server, manifest)) ?? {})

  function entry(name: string, layer: string, route?: string): Entry {
    const file = join(server, `${name}.js`)
    const trace = readJson<Trace>(`${file}.nft.json`)
    const chunks = (trace?.files ?? [])
      .filter((traced) => traced.endsWith('.js') && !traced.includes('/node_modules/'))
      .map((traced) => resolve(dirname(file), traced))
      .filter((traced) => traced.startsWith(server))
    return { name, file, layer, route, chunks }
  }

  // A parallel route shares its pattern with the page beside it, and the pattern is that page's.
  const appPaths = keysOf('app-paths-manifest.json')
  const taken = new Set(appPaths.filter((page) => !isInSlot(page)).map(routeOfAppPath))
  function ownRoute(page: string): string | undefined {
    const route = routeOfAppPath(page)
    return isInSlot(page) && taken.has(route) ? undefined : route
  }

  return [
    entry('instrumentation', 'instrumentation'),
    entry('middleware', 'proxy'),
    ...appPaths.map((page) =>
      entry(`app${page}`, page.endsWith('/route') ? 'route' : 'rsc', ownRoute(page)),
    ),
    ...keysOf('pages-manifest.json').map((page) =>
      entry(
        `pages${page === '/' ? '/index' : page}`,
        /^\/api\b/.test(page) ? 'api' : 'pages',
        page,
      ),
    ),
  ]
}
