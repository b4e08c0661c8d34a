import { nPlusOneRequest } from './n-plus-one-request.js'
import { prefetchStorm } from './prefetch-storm.js'
import { queuedActions } from './queued-actions.js'

export const viewRules = [prefetchStorm, nPlusOneRequest, queuedActions] as const
