// Turns a view into its record, which holds no URL and no hash.
import type { App } from '../../model/app.js'
import type { CallSite } from '../../model/call.js'
import type { Caller, Location } from '../../model/finding.js'
import type { Steps } from '../../model/steps.js'
import type { ViewRead, ViewRecord, ViewRequest } from '../../model/view.js'
import { epochOf } from '../../platform/clock.js'
import type { Locator } from '../call-sites/locator.js'
import { exportedName } from '../next/actions.js'
import { fileOfRoute } from '../next/manifest.js'
import type { Route } from '../requests/live-request.js'
import { hashOf } from './browser-request.js'
import type { LiveView, Member } from './live-view.js'
import type { Outcome } from './outcome.js'
import { formOf, isEditedBody, isEditOf, targetOf } from './parameters.js'
import { findSender } from './senders.js'

/** Shapes that are told apart in one view. */
const MAX_CALLS = 50
/** What the source says of pages and routes. Beyond it, all is read anew. */
const MAX_KNOWN = 1000

const known = new Map<string, unknown>()
const callersAt = new WeakMap<CallSite, Caller[]>()

function remembered<Value>(app: App, key: string, find: () => Value): Value {
  if (known.size >= MAX_KNOWN) known.clear()
  const scoped = `${app.dir} ${key}`
  if (!known.has(scoped)) known.set(scoped, find())
  return known.get(scoped) as Value
}

const fileOf = (app: App, route: Route): string | undefined =>
  remembered(app, route.pattern, () => fileOfRoute(app, route))

function readsOf(view: LiveView, { reads }: Outcome): ViewRead[] {
  return reads.flatMap(({ example, values, count }): ViewRead[] => {
    if (!view.calls.includes(example) && view.calls.length < MAX_CALLS) view.calls.push(example)
    const index = view.calls.indexOf(example)
    return index < 0 ? [] : [[index, view.numberOf(values), count]]
  })
}

function describe(app: App, view: LiveView, members: Member[]): ViewRequest[] {
  const lastOfForm = new Map<string, { target: string; bodyBytes: number }>()
  return members.map(({ kind, url, actionId, bodyBytes, credentials, startedAt, outcome }) => {
    const { route, endedAt, reads: _reads, ...told } = outcome!
    const target = actionId ?? targetOf(url)
    const form = actionId ?? `${told.method} ${formOf(url, route.pattern)}`
    const last = lastOfForm.get(form)
    lastOfForm.set(form, { target, bodyBytes })
    const isEdit =
      last && (isEditOf(target, last.target) || isEditedBody(bodyBytes, last.bodyBytes))
    return {
      kind,
      route: route.pattern,
      ...told,
      startMs: startedAt - view.startedAt,
      endMs: endedAt - view.startedAt,
      target: view.numberOf(hashOf(target)),
      form: view.numberOf(hashOf(form)),
      credentials: view.numberOf(credentials),
      isEdit: isEdit || undefined,
      action: actionId && exportedName(actionId),
      reads: readsOf(view, outcome!),
      file: fileOf(app, route),
    }
  })
}

/** The line in the action's own function of its last read, since a session's lookup comes first. */
function* lineOfAction(
  locator: Locator,
  { calls }: ViewRecord,
  { reads, action }: ViewRequest,
): Steps<Location | undefined> {
  const callSite = calls[reads.at(-1)?.[0] ?? -1]?.callSite
  if (!callSite) return undefined
  const callers = callersAt.get(callSite) ?? (yield* locator.trace(callSite)).callers ?? []
  callersAt.set(callSite, callers)
  const own = callers.find(({ name }) => action && name === action) ?? callers.at(-1)
  return own && { file: own.file, line: own.line, column: own.column }
}

function* withLines(app: App, locator: Locator, record: ViewRecord): Steps<ViewRecord> {
  const { file, requests } = record
  for (const request of requests) {
    const { kind, route, action, reads, mayWrite, isCached } = request
    // Source is read only for what may become a finding.
    const alike = requests.filter((other) => other.kind === kind && other.route === route)
    if (alike.length < 2 || isCached || (kind !== 'fetch' && reads.length === 0)) continue
    if (kind === 'action' && mayWrite) continue
    if (kind === 'action') request.actionLine ??= yield* lineOfAction(locator, record, request)
    const key = `${file} ${kind} ${route} ${action}`
    if (file) request.sentFrom = remembered(app, key, () => findSender(app.dir, file, request))
    yield
  }
  return record
}

/** Adds `members`, which have finished, to the view's requests. */
export function recordOf(
  app: App,
  locator: Locator,
  view: LiveView,
  route: Route,
  members: Member[],
): Steps<ViewRecord> {
  const isDev = app.phase === 'dev'
  if (isDev) known.clear()
  const told = view.requests.length
  view.requests.push(...describe(app, view, members))
  view.records++
  return withLines(app, locator, {
    type: 'view',
    route: route.pattern,
    file: fileOf(app, route),
    startedAt: epochOf(view.startedAt),
    isDoubled: isDev || undefined,
    isAtRest: members.length === 0 || undefined,
    requests: [...view.requests],
    told,
    calls: [...view.calls],
    dropped: view.dropped,
  })
}
