import type { Finding } from '../../model/finding.js'
import type { BudgetSource } from '../../model/timing-records.js'

/** A run that was killed or is still going has only what it last recorded. */
export interface CronRunSummary {
  /** In ISO 8601. */
  startedAt: string
  /** For a killed run: until the last sign of life of its process. */
  durationMs: number
  outcome: 'ok' | 'failed' | 'running' | 'killed'
  status?: number
  /** It ran in the dev server, so its CPU and memory are mostly the compiler's. */
  inDev?: true
  /** 1 is the whole budget. */
  budgetShare?: number
  /** From 0 to 1. */
  coldStartShare?: number
  queryCount?: number
  queryMs?: number
  fetchMs?: number
  cpuMs?: number
  peakMemoryMb?: number
}

export interface CronSummary {
  route: string
  /** Its path in the config, or else the route. */
  job: string
  schedules: string[]
  budgetMs: number | null
  budgetSource: BudgetSource | null
  memoryLimitMb: number | null
  /** Oldest first. */
  runs: CronRunSummary[]
  /** In 30 days. `null` without a schedule, as are the next two. */
  runsPerMonth: number | null
  gbHoursPerMonth: number | null
  /** Also `null` until the job has run in production. */
  costPerMonth: number | null
  /** `USD` at Vercel's prices, and `null` at those of the option. */
  currency: 'USD' | null
  /** The day on which the trend of its durations passes the budget, such as `2027-03-01`. */
  passesBudgetOn: string | null
  /** The N+1 findings of its runs. */
  loops: Pick<Finding, 'id' | 'rule' | 'subject' | 'count' | 'location' | 'loop'>[]
  advice: string[]
}
