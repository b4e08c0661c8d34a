import { requestRules } from './requests/index.js'
import { singletonRules } from './singletons/index.js'
import { timingRules } from './timing/index.js'
import { viewRules } from './views/index.js'

/** Every rule that is checked while the app builds or runs. */
export const runtimeRules = [
  ...requestRules,
  ...viewRules,
  ...singletonRules,
  ...timingRules,
] as const
