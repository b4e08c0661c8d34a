// An upgrade that observes more layers must not fail a CI, nor undo what the user has silenced.
import type { HasFuller } from './fuller.js'

/**
 * Raised when a release begins to observe more layers. A baseline records it, and what only a later
 * generation sees does not fail until the baseline is updated.
 */
export const GENERATION = 2

export interface HasGeneration {
  /** The first of the agent's generations that observes it as it does today. Default: 1. */
  generation?: number
}

/** What a statement was called while it was taken for a fetch. */
export interface FormerName extends HasFuller {
  subject: string
}

/** The rule that found such a statement then, where it was another. */
export const FORMER_RULES: Record<string, string | undefined> = {
  'n-plus-one-query': 'n-plus-one-fetch',
}

export function generationOf({ generation = 1 }: HasGeneration): number {
  return generation
}

/** Of something that takes all of `parts` to be seen. */
export function latestGeneration(parts: HasGeneration[]): number | undefined {
  const latest = Math.max(1, ...parts.map(generationOf))
  return latest > 1 ? latest : undefined
}
