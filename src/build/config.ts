import { runtimeLack, runtimeName } from '../platform/runtime.js'
import { complain } from './complain.js'
import type { BuildOptions } from './options.js'
import type * as Wrap from './wrap.js'

export type { BuildOptions }

function canWrap(isBuilding: boolean): boolean {
  const lack = runtimeLack()
  if (!lack && process.features.require_module) return true
  // A server that cannot be observed at all is told so by `registerCheckup()`.
  if (lack && !isBuilding) return false
  complain(
    `${lack ?? `${runtimeName()} cannot require an ES module`}, so the config is left as it is: the build is not checked, the app's own singletons are not counted, and findings in production may have no line. It needs Node.js 20.19, 22.12 or later.`,
  )
  return false
}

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
  if (
    isServing ||
    process.env.NEXT_CHECKUP?.toLowerCase() === 'off' ||
    !canWrap(command === 'build')
  )
    return config ?? ({} as Config)
  const require = process.getBuiltinModule('node:module').createRequire(import.meta.url)
  return (require('./wrap.js') as typeof Wrap).wrapConfig(config, options) as Config
}
