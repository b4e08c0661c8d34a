import { NEAR_BUDGET } from '../advice/crons.js'
import { formatDuration, plural } from '../text/format.js'
import type { CronSummary } from '../summary/crons/summary.js'
import { describeJob, describeOutcome } from '../summary/crons/sentences.js'
import { prose } from './findings.js'
import { html, percentOf, section, type Html } from './html.js'

const MAX_JOBS = 30
const MAX_RUNS = 60

function card(job: CronSummary): Html {
  const runs = job.runs.slice(-MAX_RUNS)
  const top = Math.max(job.budgetMs ?? 0, ...runs.map(({ durationMs }) => durationMs)) * 1.15
  const bars = runs.map((run) => {
    const { startedAt, durationMs, outcome, budgetShare = 0 } = run
    const isBad = outcome === 'failed' || outcome === 'killed' || budgetShare > 1
    const tone = isBad ? 'error' : budgetShare >= NEAR_BUDGET ? 'warn' : outcome
    const label = `${startedAt}: ${describeOutcome(run)}, ${formatDuration(durationMs)}`
    return html`<i
      class="${tone}"
      role="img"
      aria-label="${label}"
      title="${label}"
      style="height:${percentOf(durationMs, top)}"
    ></i>`
  })
  const last = runs.at(-1)
  return html`<div class="card job">
    <div>
      <h3><code>${job.job}</code></h3>
      <p>
        ${plural(job.runs.length, 'run')}. The last: ${last && describeOutcome(last)},
        ${formatDuration(last?.durationMs ?? 0)}.
      </p>
      ${describeJob(job).map((line) => html`<p class="aside">${prose(line)}</p>`)}
    </div>
    <div class="runs">
      ${bars}
      ${job.budgetMs !== null && html`<span class="budget" style="bottom:${percentOf(job.budgetMs, top)}">budget ${formatDuration(job.budgetMs)}</span>`}
    </div>
  </div>`
}

export function cronsSection(crons: CronSummary[]): Html {
  return section(
    'crons',
    'Cron jobs',
    'Each run against its budget, oldest first.',
    crons.slice(0, MAX_JOBS).map(card),
    crons.length - MAX_JOBS,
  )
}
