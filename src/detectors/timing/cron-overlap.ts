import { formatDuration } from '../../text/format.js'
import type { Sighting } from '../../model/sighting.js'
import { defineRule } from '../rule.js'

/** Also for runs in two processes, which only the journal's reader can tell. */
export function overlappingRuns(job: string, overlapMs: number): Sighting & { fix: string } {
  return {
    message: `Two runs of ${job} overlapped for ${formatDuration(overlapMs)}`,
    subject: job,
    fix: 'take a lock at the start (pg_try_advisory_lock, or SET NX in Redis) and return if it is held, or schedule the job less often.',
  }
}

/** A run that ends this soon has likely found the lock taken. */
export const MIN_OVERLAP_MS = 250

export const cronOverlap = defineRule({
  id: 'cron-overlap',
  on: 'cron-end',
  severity: 'warn',
  finds: 'Two runs of one job are under way at once.',
  why: 'Schedulers do not wait for the last run. Both pick the same rows, and someone is billed or mailed twice.',
  wrong: 'await sendDueReminders()',
  right: `if (!(await redis.set('reminders', '1', { NX: true, EX: 300 }))) return new Response('busy')
try {
  await sendDueReminders()
} finally {
  await redis.del('reminders')
}`,
  silentOn:
    'Runs with different URLs, as in a fan-out, and a second run that gives way within a quarter of a second.',
  defaults: {},
  options: {},

  *check({ job, overlapMs = 0, location }) {
    if (overlapMs >= MIN_OVERLAP_MS) yield { ...overlappingRuns(job, overlapMs), location }
  },
})
