// The dev server's agent: the usual one, with what production never loads.
import type { Agent } from '../agent/agent.js'
import { startAgent as start, type Extension, type RegisterCall } from '../agent/start.js'
import type { CheckupOptions } from '../agent/options.js'
import { chosenJournalDir } from '../agent/outputs.js'
import { alwaysLookInFull } from '../instrumentation/calls/sampling.js'
import { followOwners } from '../instrumentation/next/owners.js'
import { followAnswers } from './answers.js'
import { startBadge } from './badge/index.js'
import { createRechecker } from './fixes/index.js'
import { withPlans } from './plans.js'

async function extend(agent: Agent, options: CheckupOptions): Promise<Extension> {
  alwaysLookInFull()
  followOwners()
  followAnswers()
  return {
    emitRequest: await withPlans(agent, options.rules),
    reporters: [
      ...startBadge(agent, options.badge),
      createRechecker(agent, options.rules, chosenJournalDir(agent.app, options)),
    ],
  }
}

export function startAgent(given: unknown, called: RegisterCall): Promise<void> {
  return start(given, called, extend)
}
