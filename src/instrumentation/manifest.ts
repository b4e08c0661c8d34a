import type { App } from '../model/app.js'
import { MANIFEST_FILE, type Manifest, type ManifestRoute } from '../model/manifest.js'
import { fs, path } from '../platform/builtins.js'
import { notice } from '../platform/notices.js'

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
  if (manifest?.version !== 1 || !manifest.routes || !manifest.layers) return undefined
  // Next.js learns the durations after our manifest is written, and deploys them itself.
  const config = readJson<{ functions?: Record<string, ManifestRoute> }>(
    path.join(distDir, 'server/functions-config-manifest.json'),
  )
  for (const [pattern, { maxDuration }] of Object.entries(config?.functions ?? {})) {
    if (maxDuration) manifest.routes[pattern] = { ...manifest.routes[pattern], maxDuration }
  }
  return manifest
}

/** What `withCheckup` wrote, read once. There is none in dev, or for an app built without it. */
export function readManifest(app: App): Manifest | undefined {
  if (!manifests.has(app)) manifests.set(app, app.phase === 'dev' ? undefined : load(app))
  return manifests.get(app)
}
