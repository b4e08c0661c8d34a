import type { BuildOptions } from './options.js'
import type * as Wrap from './wrap.js'

export type { BuildOptions }

/**
 * Adds to a Next.js config what the agent cannot do from `instrumentation.ts`: counting the app's
 * own singletons, checking `next build`, and source lines in production.
 *
 * @example
 * export default withCheckup({ output: 'standalone' }, { failOn: 'warn' })
 */
export function withCheckup<Config extends object = object>(
  config?: Config,
  options?: BuildOptions,
): Config {
  const [, script = '', command] = process.argv
  // `next start` evaluates the config too, needs nothing of ours from it, and should boot fast.
  const isServing = command === 'start' && /[\\/]next$/.test(script)
  if (isServing || process.env.NEXT_CHECKUP?.toLowerCase() === 'off')
    return config ?? ({} as Config)
  const require = process.getBuiltinModule('node:module').createRequire(import.meta.url)
  return (require('./wrap.js') as typeof Wrap).wrapConfig(config, options) as Config
}
