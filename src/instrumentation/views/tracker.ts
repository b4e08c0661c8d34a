// Ties requests to the page that caused them. It knows no rule.
import type { IncomingHttpHeaders } from 'node:http'
import type { App } from '../../model/app.js'
import type { EmitLater } from '../../model/record.js'
import type { RequestRecord } from '../../model/request.js'
import { now } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import type { Locator } from '../call-sites/locator.js'
import { outsideRender } from '../next/server.js'
import type { LiveRequest } from '../requests/live-request.js'
import { scopes } from '../requests/scope.js'
import { askedPageOf, credentialsOf, purposeOf, visitorOf } from './browser-request.js'
import { MAX_REQUESTS, type LiveView, type Member } from './live-view.js'
import { outcomeOf } from './outcome.js'
import { recordOf } from './record.js'
import { Visitor } from './visitor.js'

/** Beyond it, new visitors are not followed. Forgetting an old one could hide a second browser. */
export const MAX_VISITORS = 1000
/** Requests that all views together may keep. */
const MAX_KEPT = 10_000
const SWEEP_MS = 250
const ONLY_ORIGIN = /(^|[ ,])(strict-)?origin$/
const FETCHES_A_PAGE = ['prefetch', 'navigation']

export interface TrackerSettings {
  app: App
  locator: Locator
  emitLater: EmitLater
}

export interface Tracker {
  /** `headers` and `url` are as the browser sent them. */
  began(request: LiveRequest, headers: IncomingHttpHeaders, url: string): void
  routed(request: LiveRequest): void
  /** Without a record, the request is left out of its view. */
  finished(request: LiveRequest, record?: RequestRecord): void
  /** Tells of every view as it stands. */
  tellAll(): void
}

/** A request without a `member` opens its view. */
interface Tie {
  visitor: Visitor
  view: LiveView
  member?: Member
}

export function createTracker({ app, locator, emitLater }: TrackerSettings): Tracker {
  const isDev = app.phase === 'dev'
  const visitors = new Map<number, Visitor>()
  const ties = new WeakMap<LiveRequest, Tie>()
  let kept = 0
  let timer: NodeJS.Timeout | undefined

  function tell(visitor: Visitor, view: LiveView): void {
    const members = view.takeFinished()
    if (members.length > 0 && visitor.hasRival(view)) view.loads++
    // A request that comes alone, as a click's or a poll's does, is told of by its own record.
    // In dev it is kept all the same, to show what became of a loop.
    if (view.isFollowed && view.route && members.length > (isDev && view.loadedAt ? 0 : 1))
      emitLater(recordOf(app, locator, view, view.route, members))
  }

  /** A view that has been mended may send nothing, and so would never be told of. */
  function tellOfRest(view: LiveView): void {
    view.loadedAt = undefined
    if (view.isFollowed && view.route) emitLater(recordOf(app, locator, view, view.route, []))
  }

  const sweep = guarded('Following page views', () => {
    const at = now()
    kept = 0
    for (const [key, visitor] of visitors) {
      const { views } = visitor
      for (const view of views.values()) {
        const isOver = view.isOver(at)
        if (isOver || (view.untold.length > 0 && view.isDue(at))) tell(visitor, view)
        if (isDev && view.hasComeToRest(at)) tellOfRest(view)
        if (isOver) views.delete(view.page)
        else kept += view.size
      }
      if (views.size === 0) visitors.delete(key)
    }
    if (visitors.size > 0) return
    clearInterval(timer)
    timer = undefined
  })

  function admit(key: number): Visitor | undefined {
    if (visitors.size >= MAX_VISITORS) return undefined
    const visitor = new Visitor(isDev)
    visitors.set(key, visitor)
    // The timer would keep this request's scope alive.
    timer ??= scopes.run(undefined, () => outsideRender(() => setInterval(sweep, SWEEP_MS).unref()))
    return visitor
  }

  function began(request: LiveRequest, headers: IncomingHttpHeaders, url: string): void {
    const purpose = purposeOf(headers, url)
    if (!purpose) return
    const opens = purpose === 'load' || purpose === 'navigation'
    const key = visitorOf(headers, request.incoming?.socket?.remoteAddress)
    const visitor = visitors.get(key) ?? (opens ? admit(key) : undefined)
    if (!visitor) return

    const at = request.startedAt
    // An action is posted to its page's URL, whatever the Referrer-Policy.
    const sender =
      purpose === 'load'
        ? undefined
        : purpose === 'action'
          ? visitor.viewOf(askedPageOf(url), at)
          : visitor.senderOf(headers, at)
    const view = sender ?? (opens ? visitor.open(askedPageOf(url), at) : undefined)
    if (!view) return
    view.lastSeenAt = at
    if (purpose === 'load' || !sender) return void ties.set(request, { visitor, view })
    const isRefresh = purpose === 'navigation' && view.page === askedPageOf(url)
    if (purpose === 'navigation' && !isRefresh) visitor.navigated(view, askedPageOf(url), at)

    const member: Member = {
      kind: isRefresh ? 'refresh' : purpose,
      url,
      actionId: purpose === 'action' ? String(headers['next-action']) : undefined,
      bodyBytes: Number(headers['content-length']) || 0,
      credentials: credentialsOf(headers),
      startedAt: at,
    }
    // Even a view that no longer counts has to know which pages its browsers may go on to.
    ties.set(request, { visitor, view, member })
    if (!view.isFollowed) return
    if (view.size >= MAX_REQUESTS || kept >= MAX_KEPT) return void view.dropped++
    kept++
    view.untold.push(member)
    view.noteActivity(member, at)
  }

  function routed(request: LiveRequest): void {
    const { route, incoming } = request
    const { view, member } = ties.get(request) ?? {}
    if (!view || !route) return
    if (member) member.pattern = route.pattern
    if (route.kind !== 'page') return
    if (!member) {
      view.route ??= route
      view.routedPage ??= askedPageOf(incoming?.url ?? '')
    } else if (FETCHES_A_PAGE.includes(member.kind) && view.reachable.size < MAX_REQUESTS) {
      view.reachable.set(askedPageOf(member.url), route)
    }
  }

  function finished(request: LiveRequest, record?: RequestRecord): void {
    const tie = ties.get(request)
    if (!tie) return
    // An edge route is known only now.
    if (!request.routedAt) routed(request)
    ties.delete(request)
    const { route, response } = request
    const { visitor, view, member } = tie
    view.lastSeenAt = now()
    if (!member) {
      view.loadedAt = now()
      view.mayHidePath ||= ONLY_ORIGIN.test(String(response?.getHeader('referrer-policy')))
      const isPage = route?.kind === 'page' && !response?.getHeader('location')
      if (!isPage && --view.loads === 0) visitor.views.delete(view.page)
    } else if (view.untold.includes(member)) {
      view.noteActivity(member, now())
      if (route && record) member.outcome = outcomeOf(request, route, record, isDev)
      else view.untold.splice(view.untold.indexOf(member), 1)
    }
  }

  function tellAll(): void {
    for (const visitor of visitors.values())
      for (const view of visitor.views.values()) tell(visitor, view)
  }

  return { began, routed, finished, tellAll }
}
