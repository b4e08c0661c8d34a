import type { NextConfig } from './next-config.js'
import type { BuildOptions } from './options.js'

export function withLoader(config: NextConfig, { sourceMaps = true }: BuildOptions): NextConfig {
  if (process.env.TURBOPACK || !sourceMaps) return config
  return { ...config, experimental: { serverSourceMaps: true, ...config.experimental } }
}
