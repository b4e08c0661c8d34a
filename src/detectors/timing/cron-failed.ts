import { wasTurnedAway } from '../../model/cron-status.js'
import { formatDuration } from '../../text/format.js'
import { defineRule } from '../rule.js'
import { statusAdvice } from '../../advice/crons.js'

const UNLISTED =
  'Only a header, which anyone can send, says that this is a job. If it is one, list it in the crons option.'

export const cronFailed = defineRule({
  id: 'cron-failed',
  on: 'cron-end',
  severity: 'error',
  revision: 2,
  finds:
    'A cron run throws, or answers with a redirect, a 4xx or a 5xx status. A 4xx is `info` where only a header says that the route is a job.',
  why: "Nobody is watching when a job fails. Vercel's scheduler neither retries nor follows a redirect.",
  wrong: `// proxy.ts sends the scheduler to /login
export const config = { matcher: '/((?!login|_next/static).*)' }`,
  right: `// the route checks CRON_SECRET itself
export const config = { matcher: '/((?!login|_next/static|api/cron$).*)' }`,
  silentOn:
    "A 401 or 403 to a request without `CRON_SECRET`, and any 4xx to a request that the job's scheduler would not have sent. Neither is a run.",
  defaults: {},
  options: {},

  *check({ job, outcome, status = 500, durationMs, location, isUnlisted }) {
    if (outcome !== 'failed') return
    const isDeclined = status >= 400 && wasTurnedAway(status)
    const isMinor = isDeclined && isUnlisted
    yield {
      message: isDeclined
        ? `${job} was answered with ${status}, so the job likely did not run`
        : `${job} ${status < 400 ? 'was redirected' : 'failed'} with ${status} after ${formatDuration(durationMs)}`,
      subject: job,
      location,
      isMinor,
      revision: isDeclined ? 2 : undefined,
      details: isMinor ? [UNLISTED] : undefined,
      fix: statusAdvice(status),
    }
  },
})
