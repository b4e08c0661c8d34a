import type { CallSite } from './call.js'
import type { Finding } from './finding.js'
import type { HasFuller } from './fuller.js'

/** A finding before its call site is read. The route defaults to the record's. */
export interface Sighting
  extends
    HasFuller,
    Pick<Finding, 'message' | 'subject' | 'count' | 'details' | 'route' | 'location' | 'revision'> {
  callSite?: CallSite
  /** True, but little can be done about it: it is `info`, unless the user chose a severity. */
  isMinor?: boolean
  /** A function is given the packages on the call site's stack, to advise for the ORM in use. */
  fix: string | ((packages: readonly string[]) => string)
}
