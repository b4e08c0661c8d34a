import type { IgnoreTest } from './ignoring.js'
import type { Locator } from '../instrumentation/call-sites/locator.js'
import type { App } from '../model/app.js'
import type { Emit, EmitLater } from '../model/record.js'

/** What each part of the running agent is given. */
export interface Agent {
  app: App
  locator: Locator
  isIgnored: IgnoreTest
  emit: Emit
  emitLater: EmitLater
}
