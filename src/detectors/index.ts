import { requestRules } from './requests/index.js'
import { singletonRules } from './singletons/index.js'
import { timingRules } from './timing/index.js'

/** Every rule that is checked while the app builds or runs. */
export const runtimeRules = [...requestRules, ...singletonRules, ...timingRules] as const
