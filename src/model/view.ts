// A page view is more than one request: the page, and all that its browser then asks for.
import type { CallGroup } from './call.js'
import type { Location } from './finding.js'

/** One of the view's `calls` by index, a number for the values that it was given, and how often it ran. */
export type ViewRead = [call: number, values: number, count: number]

/**
 * A request that a page caused. `target`, `form`, `credentials` and a read's values are numbered
 * within the view, so they only tell equal from unequal.
 */
export interface ViewRequest {
  /**
   * `navigation` is the router asking for another page in full, which `prefetch={true}` does in
   * just the way that a click does. `refresh` is the same for the page that it shows.
   */
  kind: 'prefetch' | 'action' | 'fetch' | 'navigation' | 'refresh'
  /** The route's pattern, never a URL. */
  route: string
  method: string
  status?: number
  /** From the start of the view. */
  startMs: number
  endMs: number
  /** Without the time that the dev server took to compile the route. */
  workMs: number
  /** Its URL without what pages or defeats a cache, or its action. */
  target: number
  /** Its endpoint: the route, the names of its parameters, and the words that a catch-all takes. */
  form: number
  /** Its cookies and authorization. Requests that differ in them may be two visitors'. */
  credentials: number
  /** It is the last request of its form with a few characters more or less, as typing makes it. */
  isEdit?: true
  /** The answer is JSON or plain text. */
  isData?: true
  /** The answer came from Next's cache, or went into it. */
  isCached?: true
  /** It made a call that is no read, or revalidated, redirected or set a cookie as an action. */
  mayWrite?: true
  /** The action's exported name. */
  action?: string
  /** The line in an action that leads to its last read. */
  actionLine?: Location
  /** Of a page, only those of its render: not the proxy's, nor those that fill a cache. */
  reads: ViewRead[]
  /** The route's file, relative to the app. */
  file?: string
  /** The link or call that likely sent it, where the page's source has just one that fits. */
  sentFrom?: Location
}

/** A view so far. It is told of again when more requests have come and gone. */
export interface ViewRecord {
  type: 'view'
  /** The page's pattern, never a URL. */
  route: string
  /** The page's file, relative to the app. */
  file?: string
  /** Milliseconds since 1970. */
  startedAt: number
  /** In dev, React runs each effect twice. */
  isDoubled?: true
  /** In dev, the record that tells that the page has loaded and sends nothing more. */
  isAtRest?: true
  /** Those of the view's earlier records come first. */
  requests: ViewRequest[]
  /** How many of them an earlier record had. */
  told: number
  /** One example of each statement or URL shape that they read. */
  calls: CallGroup[]
  /** Requests that were not kept, because of a cap. */
  dropped: number
}
