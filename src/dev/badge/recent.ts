// The latest requests of browsers, and what was found in and after them.
import type { CallSite } from '../../model/call.js'
import { EVIDENCE, type HasEvidence } from '../../model/evidence.js'
import type { Caller, Finding } from '../../model/finding.js'
import type { RecheckRecord } from '../../model/recheck.js'
import type { CheckupRecord } from '../../model/record.js'
import type { RequestRecord } from '../../model/request.js'
import { epochOf, now } from '../../platform/clock.js'

const MAX_REQUESTS = 500
/** A stack keeps its request's objects alive, so only the latest requests keep theirs. */
const MAX_WITH_STACKS = 40
const MAX_LATER = 200

export interface Served {
  record: RequestRecord
  findings: Finding[]
  /** For each of its queries and then its fetches, the stacks of its first execution. */
  stacks: CallSite[]
  /** The same as lines, once somebody has looked. */
  callers?: Caller[][]
}

/** What is told of a route apart from a request's own record. */
export interface Later {
  route: string
  at: number
  findings: Finding[]
  recheck?: RecheckRecord
}

function stacksOf(record: RequestRecord): CallSite[] {
  return [...record.queries, ...record.fetches].map((group) => {
    const {
      call = [],
      result = [],
      library = [],
    } = (group as HasEvidence)[EVIDENCE]?.firstStacks?.() ?? {}
    return [...call, ...result, ...library]
  })
}

export class Recent {
  /** `pending` until its record has been checked. One that had no route is dropped. */
  private readonly requests = new Map<string, Served | 'pending'>()
  private readonly ids = new WeakMap<CheckupRecord, string>()
  private readonly withStacks: Served[] = []
  readonly later: Later[] = []

  get(id: string): Served | 'pending' | undefined {
    return this.requests.get(id)
  }

  began(id: string): void {
    this.requests.set(id, 'pending')
    if (this.requests.size > MAX_REQUESTS) this.requests.delete(this.requests.keys().next().value!)
  }

  finished(id: string, record: RequestRecord | undefined): void {
    if (record) this.ids.set(record, id)
    else this.requests.delete(id)
  }

  take(record: CheckupRecord, findings: Finding[]): void {
    if (record.type === 'request') return this.takeRequest(record, findings)
    const { route } = record as { route?: string }
    const recheck = record.type === 'recheck' ? record : undefined
    if (route === undefined || (findings.length === 0 && !recheck)) return
    const { startedAt: at = epochOf(now()) } = record as { startedAt?: number }
    if (this.later.push({ route, at, findings, recheck }) > MAX_LATER) this.later.shift()
  }

  private takeRequest(record: RequestRecord, findings: Finding[]): void {
    const id = this.ids.get(record)
    if (!id || !this.requests.has(id)) return
    const plain = JSON.stringify(record, (key, value: unknown) =>
      key === 'callSite' || key === 'poolCallSite' ? undefined : value,
    )
    const served = {
      record: JSON.parse(plain) as RequestRecord,
      findings,
      stacks: stacksOf(record),
    }
    this.requests.set(id, served)
    if (served.stacks.length > 0 && this.withStacks.push(served) > MAX_WITH_STACKS)
      this.withStacks.shift()!.stacks = []
  }
}
