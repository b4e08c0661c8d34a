import type { Location } from './finding.js'
import type { CallSite } from './call.js'
import type { LostCacheRecord } from './lost-cache.js'
import type { ConnectionRecord } from './connections.js'
import type { RecheckRecord } from './recheck.js'
import type { RequestRecord } from './request.js'
import type { SingletonRecord } from './singleton-records.js'
import type { Steps } from './steps.js'
import type { TimingRecord } from './timing-records.js'
import type { UnobservedRecord } from './unobserved.js'
import type { ViewRecord } from './view.js'

/** Everything that instrumentation can tell. Apart from call sites, it is plain JSON. */
export type CheckupRecord =
  | RequestRecord
  | SingletonRecord
  | TimingRecord
  | UnobservedRecord
  | ViewRecord
  | LostCacheRecord
  | ConnectionRecord
  | RecheckRecord

export type RecordOf<Type extends CheckupRecord['type']> = Extract<CheckupRecord, { type: Type }>

/** A record with a `callSite` of its own is given a `location` before any rule sees it. */
export interface Locatable {
  callSite?: CallSite
  location?: Location
}

export type Emit = (record: CheckupRecord) => void

/** For a record that takes work to complete. It is delivered before any flush ends. */
export type EmitLater = (record: Steps<CheckupRecord>) => void
