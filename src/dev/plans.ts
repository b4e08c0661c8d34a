import { missingIndex } from '../detectors/requests/missing-index.js'
import type { Emit } from '../model/record.js'
import { guarded } from '../platform/notices.js'
import type { Agent } from '../agent/agent.js'
import { activeRules, type RuleOptions } from '../agent/rule-settings.js'

/** Returns what to emit requests with. With `missing-index` off, nothing is hooked and nothing connects. */
export async function withPlans(agent: Agent, rules: RuleOptions | undefined): Promise<Emit> {
  const { app, emit, isIgnored } = agent
  const { id } = missingIndex
  const isOn = activeRules(rules).some(({ rule }) => rule.id === id)
  if (!isOn || process.env.NEXT_CHECKUP_EXPLAIN?.toLowerCase() === 'off') return emit
  const { watchPlans } = await import('../instrumentation/plans/index.js')
  const skips = (route: string): boolean => isIgnored({ rule: id, route })
  return (
    guarded('Asking Postgres about indexes', watchPlans)({ appDir: app.dir, skips }, emit) ?? emit
  )
}
