// Which requests are runs of a scheduled job.
import type { IncomingHttpHeaders } from 'node:http'
import { pathnameOf } from '../../model/route-pattern.js'
import type { JobOptions } from '../../model/timing-records.js'
import { requestedUrl } from '../next.js'
import type { LiveRequest } from '../request.js'
import type { Deployment } from './deployment.js'

const EXPRESSION = /^[\d*,/-]{1,20}( [\d*,/-]{1,20}){4}$/

export interface Job {
  /** Its path in the config, or else the route's pattern. Never taken from a request. */
  name: string
  schedules: string[]
  /** Listed in Vercel's config. */
  onVercel: boolean
  options?: JobOptions
}

/** Anyone can send these, so they never name a job. */
function isFromScheduler(headers: IncomingHttpHeaders): boolean {
  return Boolean(
    headers['user-agent']?.startsWith('vercel-cron/') ||
    headers['x-vercel-cron-schedule'] ||
    headers['ce-type']?.includes('com.vercel.schedule') ||
    headers['upstash-schedule-id'] ||
    headers['x-cloudscheduler-jobname'],
  )
}

export function createJobFinder(
  deployment: Deployment,
  listed: JobOptions[],
): (request: LiveRequest) => Job | undefined {
  return ({ incoming, route }) => {
    const configured = deployment.jobs()
    const isScheduler = isFromScheduler(incoming!.headers)
    if (!isScheduler && configured.length + listed.length === 0) return undefined
    // People visit a page that a scheduler keeps warm.
    if (!isScheduler && route?.kind !== 'handler') return undefined

    const asked = pathnameOf(requestedUrl(incoming!))
    const isAsked = ({ path }: { path: string }): boolean =>
      path === asked || path === route?.pattern
    const jobs = configured.filter(
      (job) => isAsked(job) && (isScheduler || job.method === incoming!.method),
    )
    const options = listed.find(isAsked)
    const name =
      jobs[0]?.path ??
      options?.path ??
      (isScheduler && route?.kind === 'handler' ? route.pattern : undefined)
    if (name === undefined) return undefined

    const schedules = [...jobs, options].flatMap((job) => job?.schedule ?? [])
    const sent =
      incoming!.headers['x-vercel-cron-schedule'] ?? incoming!.headers['ce-vssexpression']
    if (schedules.length === 0 && typeof sent === 'string' && EXPRESSION.test(sent))
      schedules.push(sent)
    return { name, schedules: [...new Set(schedules)], onVercel: jobs.length > 0, options }
  }
}
