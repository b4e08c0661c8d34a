import type { App } from '../../model/app.js'
import type { BudgetSource, CronOptions, CronRun } from '../../model/timing-records.js'
import { epochOf } from '../../platform/clock.js'
import { platformDeadline } from '../../hosts/request-context.js'
import type { LiveRequest } from '../requests/live-request.js'
import type { Deployment } from './deployment.js'
import type { Job } from './jobs.js'

/** Vercel's figures. Its most is that of the Pro plan. */
const VERCEL = { defaultSeconds: 300, maxSeconds: 800, memoryMb: 2048 }

export type Limits = Pick<CronRun, 'budgetMs' | 'budgetSource' | 'memoryLimitMb'>
export type LimitFinder = (request: LiveRequest, job?: Job) => Limits

/** When a request's clock starts. Compiling in dev takes none of its time. */
export function startOf(app: App, request: LiveRequest): number {
  return app.phase === 'dev' ? (request.routedAt?.at ?? request.startedAt) : request.startedAt
}

/** The finder must be called inside the request, where the platform tells its deadline. */
export function createLimitFinder(
  app: App,
  deployment: Deployment,
  options: CronOptions,
): LimitFinder {
  return (request, job) => {
    const { route } = request
    const { maxDuration: configured, memory } = (route && deployment.limitsOf(route)) ?? {}
    // In dev, a job of Vercel's is held to what it will meet there.
    const isVercel = Boolean(process.env.VERCEL) || (app.phase === 'dev' && job?.onVercel)
    const deadline = platformDeadline()
    const seconds: [BudgetSource, number | undefined][] = [
      ['deadline', deadline && Math.max(1, deadline - epochOf(startOf(app, request))) / 1000],
      ['maxDuration', route && deployment.maxDurationOf(route)],
      ['vercel-config', configured === 'max' ? VERCEL.maxSeconds : configured],
      ['option', job?.options?.maxDuration ?? options.maxDuration],
      ['default', isVercel ? VERCEL.defaultSeconds : undefined],
    ]
    const [budgetSource, budget] = seconds.find(([, value]) => value) ?? []
    return {
      budgetMs: budget && Math.round(budget * 1000),
      budgetSource,
      memoryLimitMb:
        memory ??
        job?.options?.memoryMb ??
        options.memoryMb ??
        (Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) ||
          (isVercel ? VERCEL.memoryMb : undefined)),
    }
  }
}
