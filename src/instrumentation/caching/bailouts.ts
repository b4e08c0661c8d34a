// The calls at which the build gave up prerendering a route that exports `revalidate`. Its workers
// write them down as they happen, because standalone output is copied before the build ends.
import type { App } from '../../model/app.js'
import type { LostCacheRecord } from '../../model/lost-cache.js'
import { fs, path } from '../../platform/builtins.js'
import { readManifest } from '../next/manifest.js'

/** One line of the file. Without a cause, the route is dynamic on purpose. */
export type Bailout = Partial<Pick<LostCacheRecord, 'route' | 'cause' | 'location' | 'callers'>>

export const bailoutsFile = ({ distDir }: App): string =>
  path.join(distDir, 'server/next-checkup-bailouts.jsonl')

function readBailouts(app: App): Bailout[] {
  const file = bailoutsFile(app)
  const lines = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n') : []
  return lines.slice(0, -1).map((line) => JSON.parse(line) as Bailout)
}

/** What the build found, by route. */
export function readLostCaches(app: App): Map<string, LostCacheRecord> {
  const bailouts = readBailouts(app)
  const lost = new Map<string, LostCacheRecord>()
  for (const [route, { revalidation }] of Object.entries(readManifest(app)?.routes ?? {})) {
    if (!revalidation) continue
    const own = bailouts.filter((bailout) => bailout.route === route)
    if (own.some(({ cause }) => !cause)) continue
    const bailout = own.find(({ location }) => location) ?? own[0]
    const cause = bailout?.cause ?? (revalidation.lacksParams && 'params')
    if (cause) lost.set(route, { ...bailout, type: 'lost-cache', route, revalidation, cause })
  }
  return lost
}
