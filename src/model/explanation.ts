import type { Severity } from './finding.js'

/** What every rule says of itself. `explain` and the rule reference are made from it. */
export interface Explanation {
  id: string
  severity: Severity
  /**
   * Raise it when the rule comes to find more, and give it to the sightings that are new, so that
   * they fail no older baseline. Default: 1.
   */
  revision?: number
  /** When it fires, in one sentence. */
  finds: string
  /** Why that matters. */
  why: string
  /** Code that it fires on. */
  wrong: string
  /** The same code, mended. */
  right: string
  /** Look-alikes that it leaves alone. */
  silentOn?: string
  /** Thresholds, each of which is an option. */
  defaults?: Readonly<Record<string, unknown>>
}
