import { formatDuration } from '../../text/format.js'
import type { CronRun } from '../../model/timing-records.js'
import type { Sighting } from '../../model/sighting.js'
import { defineRule } from '../rule.js'
import { cronAdvice, describeBudget, describeUsage, QUEUE_ADVICE } from '../../advice/crons.js'

/** Also for a run whose end was never written, which only the journal's reader can tell. */
export function killedRun(run: CronRun): Sighting & { fix: string } {
  return {
    message: `${run.job} was killed in mid-run${run.budgetMs ? `, perhaps at the end of ${describeBudget(run)}` : ''}`,
    subject: run.job,
    fix: `look for a timeout, a deploy or a lack of memory at that time. Work in batches against timeLeft(), or ${QUEUE_ADVICE}`,
  }
}

export const cronTimeout = defineRule({
  id: 'cron-timeout',
  on: 'cron-end',
  severity: 'error',
  finds: 'A cron run passes its budget, or its process ends before it does.',
  why: 'The platform kills the function. No catch or finally block runs, and the work stays half done.',
  wrong: `export const maxDuration = 60
export async function GET() {
  await rebuildEveryReport() // takes five minutes
  return new Response('done')
}`,
  right: `export async function GET() {
  for (const id of await reportIds()) await queue.send('rebuild', { id })
  return new Response('queued')
}`,
  silentOn: 'A run that is still going, and a request that was refused, and so was no run.',
  defaults: {},
  options: {},

  *check(run) {
    const evidence = { location: run.location, details: describeUsage(run) }
    if (run.outcome === 'killed') yield { ...killedRun(run), ...evidence }
    else if (run.durationMs > (run.budgetMs ?? Infinity)) {
      yield {
        message: `${run.job} took ${formatDuration(run.durationMs)}, over ${describeBudget(run)}`,
        subject: run.job,
        ...evidence,
        fix: cronAdvice(run).join(' Or, '),
      }
    }
  },
})
