// Puts each cron run together from its records.
import { outcomeOf } from '../../model/cron-status.js'
import type { JournalEntry, Writer } from '../../model/journal.js'
import type {
  CronEndRecord,
  CronStartRecord,
  CronWarningRecord,
} from '../../model/timing-records.js'
import type { CronRunSummary } from './summary.js'
import { isRunning } from './liveness.js'

/** Of a process on another machine, only time tells: this long past the budget, it is gone. */
const GRACE_MS = 60_000
const LONGEST_RUN_MS = 86_400_000

export interface Run {
  writer: string
  inDev: boolean
  /** Its first record that the journal still has. */
  start: Omit<CronStartRecord, 'type'>
  /** Its last record with measurements. */
  usage?: CronWarningRecord | CronEndRecord
  end?: CronEndRecord
  outcome: CronRunSummary['outcome']
  durationMs: number
}

/** Each job's runs, oldest first. */
export function runsByJob(entries: JournalEntry[], now: number): Run[][] {
  const runs = new Map<string, Run>()
  const writers = new Map<string, { writer: Writer; lastAt: number }>()
  for (const { at, writer, record } of entries) {
    writers.set(writer.id, { writer, lastAt: at })
    if (!('job' in record) || !/^cron-(start|warning|end|refused)$/.test(record.type)) continue
    const key = `${writer.id} ${record.run}`
    if (record.type === 'cron-refused') {
      runs.delete(key)
      continue
    }
    const run: Run = runs.get(key) ?? {
      writer: writer.id,
      inDev: writer.phase === 'dev',
      start: record,
      outcome: 'running',
      durationMs: 0,
    }
    runs.set(key, run)
    if (record.type !== 'cron-start') run.usage = record
    if (record.type === 'cron-end') {
      // By the status, because older journals say `ok` of a 4xx.
      const outcome = record.status ? outcomeOf(record.status) : record.outcome
      Object.assign(run, { end: record, outcome, durationMs: record.durationMs })
    }
  }

  const jobs = new Map<string, Run[]>()
  for (const run of [...runs.values()].sort((a, b) => a.start.startedAt - b.start.startedAt)) {
    if (!run.end) {
      const { writer, lastAt } = writers.get(run.writer)!
      const { startedAt, budgetMs = LONGEST_RUN_MS } = run.start
      const isAlive =
        isRunning(writer, lastAt) ?? now < Math.max(lastAt, startedAt + budgetMs) + GRACE_MS
      run.outcome = isAlive ? 'running' : 'killed'
      run.durationMs = Math.max(0, (isAlive ? now : lastAt) - startedAt)
    }
    if (!jobs.has(run.start.job)) jobs.set(run.start.job, [])
    jobs.get(run.start.job)!.push(run)
  }
  return [...jobs.values()]
}
