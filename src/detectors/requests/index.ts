import { connectionLeak } from './connection-leak.js'
import { duplicateFetch } from './duplicate-fetch.js'
import { duplicateQuery } from './duplicate-query.js'
import { missingIndex } from './missing-index.js'
import { longTransaction } from './long-transaction.js'
import { nPlusOneFetch } from './n-plus-one-fetch.js'
import { nPlusOneQuery } from './n-plus-one-query.js'
import { poolSaturation } from './pool-saturation.js'
import { queryBudget } from './query-budget.js'
import { slowQuery } from './slow-query.js'
import { waterfall } from './waterfall.js'
import { unboundedQuery } from './unbounded-query.js'

/** A rule whose finding may be a symptom stands after its causes. */
export const requestRules = [
  nPlusOneQuery,
  duplicateQuery,
  nPlusOneFetch,
  duplicateFetch,
  waterfall,
  unboundedQuery,
  slowQuery,
  missingIndex,
  queryBudget,
  poolSaturation,
  connectionLeak,
  longTransaction,
] as const
