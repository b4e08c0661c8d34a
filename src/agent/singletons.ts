import type { Agent } from './agent.js'

export function startSingletons(_agent: Agent): void {}
