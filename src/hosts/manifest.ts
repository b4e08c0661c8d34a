import type { Revalidation } from '../model/lost-cache.js'
import type { VercelConfig } from './vercel-config.js'

/** Inside `distDir`. Nothing under `server` is ever served. */
export const MANIFEST_FILE = 'server/next-checkup-manifest.json'

/** In the order in which to look for them. */
export const VERCEL_CONFIG_FILES = ['json', 'toml', 'ts', 'mts', 'js', 'mjs', 'cjs'].map(
  (extension) => `vercel.${extension}`,
)

export interface ManifestRoute {
  /** The source file, relative to the app: `app/api/cron/route.ts`. */
  file?: string
  revalidation?: Revalidation
}

/** What the build knows and production needs, where there is neither source nor config. */
export interface Manifest {
  version: 1
  /** From vercel.json, vercel.toml or vercel.ts, with its problems. */
  vercel?: VercelConfig
  /** Netlify tells only the build which kind of deploy it is. */
  netlifyContext?: string
  /** By pattern. */
  routes: Record<string, ManifestRoute>
  /** The bundle layer of each Turbopack chunk that counts a construction, by path in `distDir`. */
  layers: Record<string, string>
}
