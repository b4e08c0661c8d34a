// Which requests are runs of a scheduled job.
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http'
import { pathnameOf } from '../../urls/route-pattern.js'
import type { JobOptions } from '../../model/timing-records.js'
import type { ScheduledJob } from '../../hosts/vercel-config.js'
import { requestedUrl } from '../next/server.js'
import type { LiveRequest } from '../requests/live-request.js'
import type { Deployment } from './deployment.js'

const EXPRESSION = /^[\d*,/-]{1,20}( [\d*,/-]{1,20}){4}$/

export interface Job {
  /** Its path in the config, or else the route's pattern. Never taken from a request. */
  name: string
  schedules: string[]
  /** Listed in Vercel's config. */
  onVercel: boolean
  options?: JobOptions
  /** The request carries `CRON_SECRET`, which no stranger can send. */
  hasSecret: boolean
  /** Whether a 4xx says more of this request than of the job: its scheduler would not have sent it. */
  isStranger(status: number): boolean
}

function isFromVercel(headers: IncomingHttpHeaders): boolean {
  return Boolean(
    headers['user-agent']?.startsWith('vercel-cron/') ||
    headers['x-vercel-cron-schedule'] ||
    headers['ce-type']?.includes('com.vercel.schedule'),
  )
}

/** Anyone can send these, so they never name a job. */
function isFromScheduler(headers: IncomingHttpHeaders): boolean {
  return (
    isFromVercel(headers) ||
    Boolean(headers['upstash-schedule-id'] || headers['x-cloudscheduler-jobname'])
  )
}

function hasSecret({ authorization }: IncomingHttpHeaders): boolean {
  const { CRON_SECRET } = process.env
  return Boolean(CRON_SECRET) && authorization === `Bearer ${CRON_SECRET}`
}

/** Elsewhere than on Vercel, something else calls the jobs of its config, with headers of its own. */
function fitsVercelJob({ method, headers }: IncomingMessage, job: ScheduledJob): boolean {
  const { CRON_SECRET, VERCEL } = process.env
  if (method !== job.method) return false
  const getsSecret = CRON_SECRET && job.at[0] === 'crons'
  if (!isFromVercel(headers)) return !VERCEL && (!getsSecret || Boolean(headers.authorization))
  return !getsSecret || hasSecret(headers)
}

/** With no method listed, a 405 is likely a crawler's, unless the caller says who it is. */
function fitsListedJob(
  { method, headers }: IncomingMessage,
  job: JobOptions,
  status: number,
): boolean {
  if (job.method) return method === job.method
  return status !== 405 || isFromScheduler(headers) || Boolean(headers.authorization)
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
    const isAsked = ({ path, method }: { path: string; method?: string }): boolean =>
      (path === asked || path === route?.pattern) &&
      (isScheduler || !method || method === incoming!.method)
    const jobs = configured.filter(isAsked)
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

    function isStranger(status: number): boolean {
      // Vercel calls only what its config lists.
      if (jobs.length === 0 && !options)
        return configured.length > 0 && isFromVercel(incoming!.headers)
      if (jobs.some((job) => fitsVercelJob(incoming!, job))) return false
      return !options || !fitsListedJob(incoming!, options, status)
    }
    return {
      name,
      schedules: [...new Set(schedules)],
      onVercel: jobs.length > 0,
      options,
      hasSecret: hasSecret(incoming!.headers),
      isStranger,
    }
  }
}
