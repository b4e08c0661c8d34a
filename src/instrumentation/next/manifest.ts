import type { App } from '../../model/app.js'
import { MANIFEST_FILE, type Manifest } from '../../hosts/manifest.js'
import { fs, path } from '../../platform/builtins.js'
import { notice } from '../../platform/notices.js'
import { sourceFileOf } from '../../platform/source-file.js'

const manifests = new WeakMap<App, Manifest | undefined>()

function readJson<Value>(file: string): Value | undefined {
  try {
    return JSON.parse(fs.readFileSync(file, 'utf8')) as Value
  } catch (error) {
    const { code = 'not valid JSON' } = error as NodeJS.ErrnoException
    if (code !== 'ENOENT') notice(`${file} cannot be read (${code}). Build the app again.`)
    return undefined
  }
}

function load({ distDir }: App): Manifest | undefined {
  const manifest = readJson<Manifest>(path.join(distDir, MANIFEST_FILE))
  return manifest?.version === 1 && manifest.routes && manifest.layers ? manifest : undefined
}

/** What `withCheckup` wrote, read once. There is none in dev, or for an app built without it. */
export function readManifest(app: App): Manifest | undefined {
  if (!manifests.has(app)) manifests.set(app, app.phase === 'dev' ? undefined : load(app))
  return manifests.get(app)
}

/** Each route's own `maxDuration` in seconds, by pattern, as Next.js deploys it. */
export function readDurations({ distDir }: App): Record<string, { maxDuration?: number }> {
  const file = path.join(distDir, 'server/functions-config-manifest.json')
  return readJson<{ functions?: Record<string, object> }>(file)?.functions ?? {}
}

/** The source file of a route, relative to the app. */
export function fileOfRoute(
  app: App,
  route: { pattern: string; entry?: string },
): string | undefined {
  return (
    readManifest(app)?.routes[route.pattern]?.file ??
    (route.entry && sourceFileOf(app.dir, route.entry))
  )
}
