import type { App } from '../../model/app.js'
import type { Emit } from '../../model/record.js'
import type { ColdStartPhases } from '../../model/timing-records.js'
import { moment, now, type Moment } from '../../platform/clock.js'
import { observe } from '../observers.js'
import type { LiveRequest } from '../request.js'
import { liveScope } from '../scope.js'
import { nameImports } from './import-names.js'
import { watchImports, type Load } from './imports.js'

const PART = 'Timing cold starts'
const MAX_ROUTES = 2000
/** After this much idle time, the process was waiting for a request, not a request for it. */
const WAITING_MS = 50

export interface Registration {
  /** The call of `registerCheckup()`. */
  called: Moment
  /** Resolves when the app's `register()` has ended. */
  registered: Promise<unknown>
}

/** What a request has paid for being early, so far. */
export type StartUpCost = (request: LiveRequest) => ColdStartPhases | undefined

const totalOf = (loads: Load[]): number => loads.reduce((sum, load) => sum + load.ms, 0)

/** Records each route's first request in a production process, and the one after it. */
export function watchColdStarts(app: App, registration: Registration, emit: Emit): StartUpCost {
  const { called } = registration
  const routes = new Map<string, { first?: LiveRequest; readyAt: number; isCompared?: true }>()
  const loadsOf = new WeakMap<LiveRequest, { early: Load[]; late: Load[] }>()
  /** What loads before the first request: in `register()`, and ahead of need. */
  const ahead: Load[] = []
  let loadsInRegister = 0
  let registered = moment()
  let first: WeakRef<LiveRequest> | undefined
  let firstArrival: Moment | undefined
  let connection: { from: number; to: number } | undefined
  const prewarmed = /^(provisioned-concurrency|snap-start)$/.test(
    process.env.AWS_LAMBDA_INITIALIZATION_TYPE ?? '',
  )

  void registration.registered.then(() => {
    registered = moment()
    loadsInRegister = ahead.length
  })

  watchImports(app, () => {
    const request = liveScope()?.request
    if (!request?.incoming) return first ? undefined : ahead
    const route = request.route && routes.get(request.route.pattern)
    if ((route && route.first !== request) || request.closedAt) return undefined
    if (!loadsOf.has(request)) loadsOf.set(request, { early: [], late: [] })
    // A prerendered shell is sent before the page's code has loaded, but the content still waits.
    return loadsOf.get(request)![request.firstByteAt ? 'late' : 'early']
  })

  function phasesOf(request: LiveRequest): ColdStartPhases | undefined {
    if (routes.get(request.route?.pattern ?? '')?.first !== request) return undefined
    const answeredAt = request.firstByteAt?.at ?? request.closedAt ?? now()
    const ownMs = answeredAt - request.startedAt
    const { early = [], late = [] } = loadsOf.get(request) ?? {}
    const earlyMs = Math.min(ownMs, totalOf(early))
    const loadMs = earlyMs + totalOf(late)
    const isOwn = connection && connection.from >= request.startedAt && connection.to <= answeredAt
    const connectMs = isOwn ? Math.min(connection!.to - connection!.from, ownMs - earlyMs) : 0
    const phases = {
      bootMs: 0,
      registerMs: 0,
      loadMs,
      connectMs,
      respondMs: ownMs - earlyMs - connectMs,
    }
    if (first?.deref() !== request || !firstArrival) return phases

    const preloadMs = totalOf(ahead.slice(loadsInRegister))
    const idleMs = firstArrival.idle - registered.idle
    const restMs =
      idleMs < WAITING_MS ? Math.max(0, firstArrival.at - registered.at - idleMs - preloadMs) : 0
    return {
      ...phases,
      bootMs: called.at - called.idle + restMs,
      registerMs: registered.at - called.at,
      loadMs: loadMs + preloadMs,
    }
  }

  observe(PART, {
    began() {
      if (!first) firstArrival = moment()
    },
    connected(from, to) {
      connection ??= { from, to }
    },
    routed(request) {
      const { pattern } = request.route!
      if (routes.has(pattern) || routes.size >= MAX_ROUTES) return
      routes.set(pattern, { first: request, readyAt: Infinity })
      first ??= new WeakRef(request)
    },
    finished(request, { route: pattern }) {
      const route = routes.get(pattern)
      if (!route || route.isCompared || !request.incoming) return
      const phases = phasesOf(request)
      const answeredAt = request.firstByteAt?.at ?? request.closedAt!
      if (phases) {
        routes.set(pattern, { readyAt: answeredAt })
        const isFirst = first?.deref() === request
        const loads = [
          ...(isFirst ? ahead.splice(0) : []),
          ...Object.values(loadsOf.get(request) ?? {}).flat(),
        ]
        loadsOf.delete(request)
        emit({
          type: 'cold-start',
          route: pattern,
          kind: isFirst ? 'process' : 'route',
          totalMs: Object.values(phases).reduce((sum: number, ms: number) => sum + ms, 0),
          phases,
          imports: nameImports(app, loads),
          prewarmed: (isFirst && prewarmed) || undefined,
        })
      } else if (request.startedAt >= route.readyAt) {
        route.isCompared = true
        emit({ type: 'warm-start', route: pattern, firstByteMs: answeredAt - request.startedAt })
      }
    },
  })
  return phasesOf
}
