// Adds the loader to the bundler that is running, and nothing to the other: Next.js changes its
// behaviour on the mere presence of a `webpack` or `turbopack` key.
import { fileURLToPath } from 'node:url'
import { loaderHint, type LoaderOptions } from './loader.js'
import type { NextConfig } from './next-config.js'
import type { BuildOptions } from './options.js'
import { privateMaps } from './private-maps.js'
import { nextVersion } from './next-version.js'

const GLOB = '*.{js,jsx,mjs,cjs,ts,tsx,mts,cts}'
/** Generated clients, and this package where it is linked. */
const NOT_THE_APPS =
  /node_modules|[\\/]generated[\\/]|[\\/]dist[\\/](advice|agent|api|detectors|hosts|instrumentation|model|platform|quoting|reporters|sql|text|urls|validation)[\\/]/

interface Use {
  loader: string
  options: LoaderOptions
}

/** Rules took their present shape in the canaries of 15.6, which became 16. */
function takesOlderRules(): boolean {
  const version = nextVersion()
  return parseInt(version) < 16 && !version.startsWith('15.6.')
}

function turbopackRules(own: Record<string, unknown>, use: Use): Record<string, unknown> {
  const loaders = [use]
  if (takesOlderRules()) {
    return {
      [GLOB]: { foreign: false, browser: false, 'edge-light': false, default: { loaders } },
      ...own,
    }
  }
  const content = loaderHint(use.options.singletons)
  const not = { any: ['browser', 'edge-light', 'foreign', { path: NOT_THE_APPS }] }
  const rule = { loaders, condition: { all: [{ not }, { content }] } }
  // Loaders run from the last to the first, and ours needs the file as it was written.
  const { [GLOB]: same, ...others } = own
  return { ...others, [GLOB]: same ? [same, rule].flat() : rule }
}

function withTurbopack(config: NextConfig, use: Use): NextConfig {
  // Next.js is about to refuse a webpack-only config, and a key of ours would hide that.
  if (process.env.TURBOPACK === 'auto' && config.webpack && !config.turbopack) return config
  const rules = turbopackRules(config.turbopack?.rules ?? {}, use)
  return { ...config, turbopack: { ...config.turbopack, rules } }
}

function withWebpack(config: NextConfig, use: Use, sourceMaps: boolean): NextConfig {
  return {
    ...config,
    experimental: {
      ...(!config.webpack && { webpackBuildWorker: true }),
      ...config.experimental,
    },
    webpack(given, context) {
      const result = config.webpack ? config.webpack(given, context) : given
      if (context.nextRuntime === 'nodejs') {
        result.module?.rules?.push({
          test: /\.[cm]?[jt]sx?$/,
          exclude: NOT_THE_APPS,
          enforce: 'pre',
          use,
        })
        if (sourceMaps && !context.dev) result.plugins?.push(privateMaps)
      }
      return result
    },
  }
}

export function withLoader(config: NextConfig, options: BuildOptions): NextConfig {
  const use = {
    loader: fileURLToPath(new URL('loader.js', import.meta.url)),
    options: { singletons: options.singletons ?? [] },
  }
  return process.env.TURBOPACK
    ? withTurbopack(config, use)
    : withWebpack(
        config,
        use,
        (options.sourceMaps ?? true) && config.experimental?.serverSourceMaps !== false,
      )
}
