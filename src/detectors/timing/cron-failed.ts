import { formatDuration } from '../../model/text.js'
import { defineRule } from '../rule.js'

export const cronFailed = defineRule({
  id: 'cron-failed',
  on: 'cron-end',
  severity: 'error',
  finds: 'A cron run throws, or answers with a 5xx status or a redirect.',
  why: "Nobody is watching when a job fails. Vercel's scheduler neither retries nor follows a redirect.",
  wrong: "// proxy.ts sends the scheduler to /login\nexport const config = { matcher: '/:path*' }",
  right: "export const config = { matcher: '/((?!api/cron|_next/static).*)' }",
  silentOn: 'A 401 or 403, which is no run.',
  defaults: {},
  options: {},

  *check({ job, outcome, status = 500, durationMs, location }) {
    if (outcome !== 'failed') return
    yield {
      message: `${job} ${status < 400 ? 'was redirected' : 'failed'} with ${status} after ${formatDuration(durationMs)}`,
      subject: job,
      location,
      fix:
        status < 400
          ? "schedule the final URL (mind `trailingSlash`), and keep the job's path out of the proxy's matcher."
          : 'mend the error that the server logged at that time, and make the job safe to run again.',
    }
  },
})
