import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type * as Parsers from '../analysis/vercel-file.js'
import { decodeText } from '../text/decode.js'
import { VERCEL_CONFIG_FILES } from '../hosts/manifest.js'
import type { VercelConfig } from '../hosts/vercel-config.js'
import { guarded } from '../platform/notices.js'

const fileIn = (dir: string): string | undefined =>
  VERCEL_CONFIG_FILES.find((name) => existsSync(join(dir, name)))

export const vercelConfigIn = guarded(
  "Reading Vercel's config",
  (dir: string): VercelConfig | undefined => {
    const file = fileIn(dir)
    if (!file) return undefined
    // Three parsers, which most apps have no need of.
    const parsers = createRequire(import.meta.url)('../analysis/vercel-file.js') as typeof Parsers
    return parsers.parseVercelFile(file, decodeText(readFileSync(join(dir, file))))
  },
)

/** The agent has no parser and the dev server no manifest, but the two share a process. */
export function shareVercelConfig(): void {
  const file = process.env.NODE_ENV === 'development' ? fileIn(process.cwd()) : undefined
  const config = file && file !== 'vercel.json' && vercelConfigIn(process.cwd())
  if (config) process.env.__NEXT_CHECKUP_VERCEL = JSON.stringify(config)
}
