import type { Fields } from '../model/checks.js'
import type { Agent } from './agent.js'

export interface TimingOptions {}

export const timingFields: Fields<TimingOptions> = {}

export function startTiming(_agent: Agent, _options: TimingOptions, _calledAt: number): void {}
