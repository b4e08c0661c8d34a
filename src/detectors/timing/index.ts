import { blockedFirstByte } from './blocked-first-byte.js'
import { coldStart } from './cold-start.js'
import { cronBudget } from './cron-budget.js'
import { cronFailed } from './cron-failed.js'
import { cronOverlap } from './cron-overlap.js'
import { cronTimeout } from './cron-timeout.js'
import { lostCache } from './lost-cache.js'
import { proxyOnAssets } from './proxy-on-assets.js'
import { uncachedFetch } from './uncached-fetch.js'

export const timingRules = [
  uncachedFetch,
  lostCache,
  blockedFirstByte,
  proxyOnAssets,
  coldStart,
  cronBudget,
  cronTimeout,
  cronOverlap,
  cronFailed,
] as const
