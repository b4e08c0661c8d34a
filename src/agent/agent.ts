import type { Locator } from '../instrumentation/locations/locator.js'
import type { App } from '../model/app.js'
import type { Pipeline } from './pipeline.js'

/** What each part of the running agent is given. */
export interface Agent extends Pipeline {
  app: App
  locator: Locator
  /** Where the journal is written, if it is on. */
  journalDir: string | undefined
}
