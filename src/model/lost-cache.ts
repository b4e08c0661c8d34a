import type { CallSite } from './call.js'
import type { Caller, Location } from './finding.js'

/** What a route's source asks of Next's cache. */
export interface Revalidation {
  seconds: number
  /** Of the innermost `export const revalidate`. */
  location: Location
  /**
   * - `own`: in the page or handler, or in the layout beside the page.
   * - `section`: in a layout further up.
   * - `root`: in the root layout, where it is a default for the whole app.
   */
  reach: 'own' | 'section' | 'root'
  /** That layout and those around it. What they call makes every page below dynamic. */
  layouts: string[]
  /** It lies in a dynamic segment that has no `generateStaticParams`. */
  lacksParams?: true
}

/** What made a route dynamic. A property of a handler's request is named as it is read. */
export type DynamicCause =
  | 'cookies()'
  | 'headers()'
  | 'searchParams'
  | 'connection()'
  | 'unstable_noStore()'
  | 'fetch'
  | 'methods'
  | 'params'
  | 'unknown'
  | `request.${string}`

/** A route that exports `revalidate` is rendered for each request. */
export interface LostCacheRecord {
  type: 'lost-cache'
  route: string
  revalidation: Revalidation
  cause: DynamicCause
  callSite?: CallSite
  location?: Location
  callers?: Caller[]
  /** Of one request. The build has none: Next.js stops its render at the dynamic call. */
  cost?: { queries: number; fetches: number; waitedMs: number }
}
