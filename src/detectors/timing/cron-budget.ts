import { numberIn } from '../../validation/checks.js'
import { defineRule } from '../rule.js'
import { cronAdvice, describeBudget, describeUsage } from '../../advice/crons.js'

export const cronBudget = defineRule({
  id: 'cron-budget',
  on: 'cron-warning',
  severity: 'warn',
  finds: 'A cron run has used `share` of its time budget. It is raised while the job still runs.',
  why: 'A job grows with its data, until the platform kills it halfway, with no error and no retry.',
  wrong: 'for (const order of await openOrders()) await invoice(order)',
  right: `for (const order of await openOrders()) {
  if (timeLeft() < 10_000) break // the next run goes on
  await invoice(order)
}`,
  silentOn:
    'Jobs with no known budget, time spent compiling in dev, and requests that are no cron run.',
  defaults: { share: 0.8 },
  options: { share: numberIn(0.01, 1) },

  *check(run) {
    const percent = Math.floor((100 * run.durationMs) / (run.budgetMs ?? Infinity))
    yield {
      message: `${run.job} has used ${percent}% of ${describeBudget(run)}`,
      subject: run.job,
      location: run.location,
      details: describeUsage(run),
      fix:
        cronAdvice(run)[0] ??
        'split the work into steps and stop when timeLeft() gets low, or raise maxDuration if the platform allows.',
    }
  },
})
