// What the status of a cron run's response says of the run.
import type { CheckupRecord } from './record.js'

export function outcomeOf(status: number): 'ok' | 'failed' {
  return status < 300 || status === 304 ? 'ok' : 'failed'
}

/** A redirect or a 4xx: the request never got to the job's work, so it is no measure of that. */
export function wasTurnedAway(status: number | undefined): status is number {
  return status !== undefined && status < 500 && outcomeOf(status) === 'failed'
}

/** Anyone can cause this, by sending a scheduler's header to an ordinary route. It raises no alarm. */
export function isDoubtfulFailure(record: CheckupRecord): boolean {
  return record.type === 'cron-end' && Boolean(record.isUnlisted) && wasTurnedAway(record.status)
}
