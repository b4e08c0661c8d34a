import { isObject } from '../validation/checks.js'
import { withLoader } from './bundlers.js'
import { complain } from './complain.js'
import type { CompileMetadata, NextConfig } from './next-config.js'
import { readBuildOptions, type BuildOptions } from './options.js'
import { shareVercelConfig } from './vercel.js'
import { BADGE_MODULE, injectsClientModules } from '../model/badge.js'
import { nextVersion } from './next-version.js'

const WRAPPED = Symbol.for('next-checkup.wrapped')

function withBadge(config: NextConfig, { badge = true }: BuildOptions): NextConfig {
  const { NODE_ENV, NEXT_CHECKUP_BADGE = '' } = process.env
  const isOn = badge && NEXT_CHECKUP_BADGE.toLowerCase() !== 'off'
  if (!isOn || NODE_ENV !== 'development' || !injectsClientModules(nextVersion())) return config
  const { instrumentationClientInject: own = [] } = config
  return { ...config, instrumentationClientInject: [...own, BADGE_MODULE] }
}

function extend(config: NextConfig, options: BuildOptions): NextConfig {
  const ownHook = config.compiler?.runAfterProductionCompile
  if (ownHook && WRAPPED in ownHook) {
    complain('The config is wrapped twice. Only the inner call counts.')
    return config
  }

  // The one moment at which Next.js names its folders, in the build's main process, with the
  // bundles written and no worker started.
  async function runAfterProductionCompile(metadata: CompileMetadata): Promise<void> {
    await ownHook?.(metadata)
    const { afterCompile } = await import('./after-compile.js')
    afterCompile(metadata, options)
  }

  return {
    ...withLoader(withBadge(config, options), options),
    compiler: {
      ...config.compiler,
      runAfterProductionCompile: Object.assign(runAfterProductionCompile, { [WRAPPED]: true }),
    },
  }
}

/** Keeps the form of the config, because the next wrapper may know no other. */
function wrap(config: unknown, options: BuildOptions): unknown {
  if (typeof config === 'function') return (...args: unknown[]) => wrap(config(...args), options)
  if (config instanceof Promise) return config.then((resolved) => wrap(resolved, options))
  if (config === undefined || isObject(config)) return extend(config ?? {}, options)
  throw new TypeError(
    'withCheckup() takes a Next.js config: an object, a promise of one, or a function that returns either.',
  )
}

export function wrapConfig(config: unknown, options: unknown): unknown {
  shareVercelConfig()
  return wrap(config, readBuildOptions(options, complain))
}
