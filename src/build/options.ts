import type { DetectionOptions } from '../agent/rule-settings.js'
import {
  boolean,
  choice,
  expecting,
  listOf,
  objectOf,
  orObject,
  type Check,
} from '../validation/checks.js'
import { SEVERITIES, type Severity } from '../model/finding.js'
import { otlpOption, type OtlpOptions } from '../reporters/otlp/settings.js'

export interface BuildOptions extends DetectionOptions {
  /** More classes and factories to count, by the name under which they are exported. */
  singletons?: string[]
  /** Fails `next build` on a finding at or above this severity. Default: never. */
  failOn?: Severity
  /** Whether an index of source lines is made from the server's source maps, and deployed. Default: `true`. */
  sourceMaps?: boolean
  /** Whether the dev server's pages get the badge's code. Default: `true`. */
  badge?: boolean
  /** Where the build's summary is exported. Beats the `OTEL_*` variables. */
  otlp?: OtlpOptions | false
}

const name = expecting<string>(
  'the name of a class or function, such as "createClient"',
  (value) => typeof value === 'string' && /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(value),
)

// The dev server evaluates the config too, and should not load the rules for that.
const checkedByTheBuild: Check<never> = (value) => value as never

const checkOptions = objectOf<BuildOptions>({
  rules: checkedByTheBuild,
  ignore: checkedByTheBuild,
  singletons: listOf(name),
  failOn: choice(...SEVERITIES),
  sourceMaps: boolean,
  badge: boolean,
  otlp: orObject([false], otlpOption),
})

/** The valid part of the user's options. */
export function readBuildOptions(
  given: unknown,
  complain: (problem: string) => void,
): BuildOptions {
  return checkOptions(given ?? {}, '', complain) ?? {}
}
