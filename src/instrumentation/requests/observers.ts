import type { RequestRecord } from '../../model/request.js'
import type { UrlShape } from '../../urls/shape.js'
import { guarded } from '../../platform/notices.js'
import type { LiveRequest } from './live-request.js'

/** A fetch that got past Next's caches. The URL and options are the app's: never emit them. */
export interface NetworkFetch {
  request: LiveRequest
  input: string | URL | Request
  init: RequestInit | undefined
  shape: UrlShape
  /** `undefined` when it failed. */
  response: Response | undefined
  ignored: boolean
}

/** How the other instruments follow requests. Each hook is on the hot path. */
export interface Observer {
  began(request: LiveRequest): void
  /** The route and its module are known, and its handler is about to run. */
  routed(request: LiveRequest): void
  /** The response is ending, and its platform may freeze the process once what `waitUntil` was given is done. */
  hosted(request: LiveRequest, waitUntil: (work: Promise<unknown>) => void): void
  /** The response and all `after()` work are done. */
  finished(request: LiveRequest, record: RequestRecord): void
  /** Called in the async call chain of the code that awaits the fetch. */
  fetched(call: NetworkFetch): void
  /** A driver opened a connection. The times are readings of `now`. */
  connected(startedAt: number, endedAt: number): void
  /** The process may be about to end: whatever is held back must be emitted now. */
  closing(): void
}

export const observers: { [Hook in keyof Observer]: Observer[Hook][] } = {
  began: [],
  routed: [],
  hosted: [],
  finished: [],
  fetched: [],
  connected: [],
  closing: [],
}

/** Adds hooks. A throw in one gets a notice that names `part`. */
export function observe(part: string, hooks: Partial<Observer>): void {
  for (const [name, hook] of Object.entries(hooks)) {
    observers[name as keyof Observer].push(guarded(part, hook as (...args: unknown[]) => void))
  }
}
