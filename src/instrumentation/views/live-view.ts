import type { CallGroup } from '../../model/call.js'
import type { ViewRequest } from '../../model/view.js'
import type { Route } from '../requests/live-request.js'
import type { Outcome } from './outcome.js'

/** A view is told of once it has sent nothing new for this long. */
export const QUIET_MS = 1000
/** The longest that it waits for that, or for a request that is under way. */
const MAX_WAIT_MS = 10_000
/** In dev, a page that has sent nothing new for this long has hydrated and run its effects. */
const REST_MS = 4000
/** It is forgotten this long after its last request, and at `MAX_AGE_MS` whatever it sends. */
export const IDLE_MS = 30_000
const MAX_AGE_MS = 300_000
export const MAX_REQUESTS = 200
/** Records of one view. Each repeats the requests of those before it. */
const MAX_RECORDS = 5

/** One of a view's requests, from its start until it is told of. Its numbers are keyed hashes. */
export interface Member {
  kind: ViewRequest['kind']
  url: string
  actionId: string | undefined
  bodyBytes: number
  credentials: number
  startedAt: number
  /** Set once its route is about to run. */
  pattern?: string
  outcome?: Outcome
}

/** A page in one browser, and the requests that it has caused. */
export class LiveView {
  route: Route | undefined
  /** `page` as the route saw it, without `basePath`. */
  routedPage: number | undefined
  /** How many browsers may be showing the page. */
  loads = 1
  /** The pages that the router could now show without a request. */
  readonly reachable = new Map<number, Route>()
  /** The document that it is shown in, which the views of client-side navigations share. */
  document = Symbol()
  /** A bare origin in a Referer may stand for another page: by its policy, or since it was left. */
  mayHidePath = false
  /** In order of their start. */
  untold: Member[] = []
  readonly requests: ViewRequest[] = []
  readonly calls: CallGroup[] = []
  dropped = 0
  records = 0
  /** When its page was answered. Unset again once it has been told of as at rest. */
  loadedAt: number | undefined
  lastSeenAt: number
  /** When a request last began or ended that was no repeat, as a poll is. */
  private lastNewsAt: number
  private readonly numbers = new Map<number, number>()

  constructor(
    readonly page: number,
    readonly startedAt: number,
  ) {
    this.lastSeenAt = this.lastNewsAt = startedAt
  }

  get size(): number {
    return this.requests.length + this.untold.length
  }

  /** Whether there is any use in keeping more of its requests. */
  get isFollowed(): boolean {
    return this.loads === 1 && this.records < MAX_RECORDS
  }

  /** What stands for a hash in the view's records. */
  numberOf(hash: number): number {
    if (!this.numbers.has(hash)) this.numbers.set(hash, this.numbers.size)
    return this.numbers.get(hash)!
  }

  noteActivity(member: Member, at: number): void {
    const { kind, url, bodyBytes } = member
    const first = this.untold.find((other) => other.url === url && other.bodyBytes === bodyBytes)
    if (kind !== 'fetch' || bodyBytes > 0 || first === member) this.lastNewsAt = at
  }

  isAtRest(at: number): boolean {
    return this.untold.length === 0 && at - this.lastNewsAt >= QUIET_MS
  }

  hasComeToRest(at: number): boolean {
    const since = Math.max(this.loadedAt ?? Infinity, this.lastNewsAt)
    return this.untold.length === 0 && at - since >= REST_MS
  }

  isDue(at: number): boolean {
    const done = this.untold.filter(({ outcome }) => outcome)
    if (done.length === 0) return false
    if (at - done[0]!.outcome!.endedAt >= MAX_WAIT_MS) return true
    // A long poll of some other route must not hold back what is complete.
    const isAwaited = ({ outcome, kind, pattern }: Member): boolean =>
      !outcome && (kind !== 'fetch' || !pattern || done.some((one) => one.pattern === pattern))
    return at - this.lastNewsAt >= QUIET_MS && !this.untold.some(isAwaited)
  }

  isOver(at: number): boolean {
    return at - this.lastSeenAt >= IDLE_MS || at - this.startedAt >= MAX_AGE_MS
  }

  /** Hands over the requests that have ended. */
  takeFinished(): Member[] {
    const finished = this.untold.filter(({ outcome }) => outcome)
    this.untold = this.untold.filter(({ outcome }) => !outcome)
    return finished
  }
}
