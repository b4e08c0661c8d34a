import type { IncomingMessage, ServerResponse } from 'node:http'
import type { RequestKind, RequestRecord } from '../model/request.js'
import { epochOf, now, type Moment } from '../platform/clock.js'
import { guarded } from '../platform/notices.js'
import { FetchLog } from './fetch-log.js'
import { observers } from './observers.js'
import { QueryLog } from './query-log.js'

/** How long queries that nobody awaits can keep a closed request open. */
const STRAGGLER_MS = 30_000

/** What Next.js knows of the route that serves a request. */
export interface Route {
  pattern: string
  kind: RequestKind
  /** Its file without the extension: `app/(shop)/cart/page`. */
  entry?: string
}

/** A request while it runs, or a page while it prerenders. */
export class LiveRequest {
  readonly startedAt = now()
  readonly queries = new QueryLog(this.startedAt)
  readonly fetches = new FetchLog(this.startedAt)
  route: Route | undefined
  /** Whether the app's proxy or middleware ran for it. */
  proxied = false
  /** When the route was about to run: in dev, after it was compiled. */
  routedAt: Moment | undefined
  firstByteAt: Moment | undefined
  closedAt: number | undefined
  isCronRun = false
  finished = false
  span: { traceId: string; spanId: string } | undefined
  tag: string | undefined
  /** Who keeps the process up after the response: Next's own server, or a serverless platform. */
  host: 'server' | 'platform' | undefined
  /** Next's work stores that belong to this request. */
  readonly works: object[] = []
  private holds = 0
  private inFlight = 0

  constructor(
    readonly incoming?: IncomingMessage,
    readonly response?: ServerResponse,
  ) {}

  /** Keeps the request open, past its response, until `release` is called. */
  hold(): void {
    this.holds++
  }

  release(): void {
    this.holds--
    this.finishSoon()
  }

  isHeld(): boolean {
    return this.holds > 0
  }

  callBegan(): void {
    this.inFlight++
  }

  callEnded(): void {
    this.inFlight--
    this.finishSoon()
  }

  close(): void {
    if (this.closedAt !== undefined) return
    this.closedAt = now()
    if (this.inFlight > 0) setTimeout(finishIfDone, STRAGGLER_MS + 1, this).unref()
    // The App Router's work holds the request itself, so nothing can be about to start.
    if (this.route?.entry?.startsWith('app/') && this.works.length > 0) finishIfDone(this)
    else this.finishSoon()
  }

  // A turn later, because a loop starts its next query in a microtask after the last one ended.
  private finishSoon(): void {
    if (this.closedAt !== undefined && this.holds === 0) setImmediate(finishIfDone, this)
  }

  finishIfDone(): void {
    if (this.finished || this.closedAt === undefined || this.holds > 0) return
    if (this.inFlight > 0 && now() - this.closedAt < STRAGGLER_MS) return
    this.finished = true
    const record = this.snapshot()
    for (const hook of observers.finished) hook(this, record)
    // A pooled connection keeps this object alive for as long as it stays open.
    this.queries.clear()
    this.fetches.clear()
    this.works.length = 0
  }

  /** The request as it stands. */
  snapshot(): RequestRecord {
    const { incoming, response, queries, fetches } = this
    const totalMs = now() - this.startedAt
    const contentType = response?.getHeader('content-type')
    return {
      type: 'request',
      route: this.route?.pattern ?? (this.proxied ? '(proxy)' : '(no route)'),
      method: incoming?.method ?? 'GET',
      kind: this.kind(),
      status: response?.headersSent ? response.statusCode : undefined,
      startedAt: epochOf(this.startedAt),
      durationMs: this.closedAt === undefined ? totalMs : this.closedAt - this.startedAt,
      totalMs,
      eventStream: typeof contentType === 'string' && contentType.startsWith('text/event-stream'),
      queryCount: queries.count,
      replayedCount: queries.replayed,
      ignoredCount: queries.ignored,
      queryMs: queries.waited.total,
      fetchCount: fetches.count,
      fetchMs: fetches.waited.total,
      poolWaitMs: queries.poolWait.total,
      poolSize: queries.poolSize,
      poolCallSite: queries.poolCallSite,
      queries: queries.groups(),
      fetches: fetches.groups(),
      querySteps: queries.steps,
      fetchSteps: fetches.steps,
      ungrouped: queries.ungrouped + fetches.ungrouped,
      traceId: this.span?.traceId,
      spanId: this.span?.spanId,
      tag: this.tag,
    }
  }

  private kind(): RequestKind {
    if (!this.route) return this.proxied ? 'proxy' : 'other'
    const isAction = this.route.kind === 'page' && this.incoming?.headers['next-action']
    return isAction ? 'action' : this.route.kind
  }
}

const finishIfDone = guarded('Request tracking', (request: LiveRequest) => request.finishIfDone())
