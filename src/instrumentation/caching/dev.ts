// The dev server renders every request. What production would cache is told from the route's source,
// and from the dynamic calls that its render made.
import type { App } from '../../model/app.js'
import type { LostCacheRecord } from '../../model/lost-cache.js'
import type { EmitLater } from '../../model/record.js'
import type { Steps } from '../../model/steps.js'
import { requireInstalled } from '../../platform/installed.js'
import { guarded } from '../../platform/notices.js'
import { readSourceFile, sourceFileOf } from '../../platform/source-file.js'
import type { Locator } from '../call-sites/locator.js'
import { spareCachedRenders } from '../calls/large-reads.js'
import { watchDynamicRenders, type DynamicCall } from '../next/dynamic-calls.js'
import { readCaching, type ExportReader } from '../next/segments.js'
import type { LiveRequest } from '../requests/live-request.js'
import { observe } from '../requests/observers.js'
import { liveScope } from '../requests/scope.js'
import { costOf, wasRendered } from './renders.js'

const PART = 'Following lost caches'

export function watchLostCaches(app: App, emitLater: EmitLater, locator: Locator): void {
  const calls = new WeakMap<LiveRequest, DynamicCall>()
  const read: ExportReader = (file, text) =>
    requireInstalled<{ exportsOf: ExportReader }>(app, 'analysis/route-config.js').exportsOf(
      file,
      text,
    )

  watchDynamicRenders((describe) => {
    const request = liveScope()?.request
    if (request && !calls.has(request)) calls.set(request, describe())
  })

  function isCachedInProduction(request: LiveRequest): boolean {
    const { entry, kind } = request.route ?? {}
    if (!entry || request.incoming?.method !== 'GET') return false
    const text = readSourceFile(app.dir, sourceFileOf(app.dir, entry)) ?? ''
    if (entry.startsWith('pages/')) return /\bgetStaticProps\b/.test(text)
    const { mode, revalidation, lacksParams } = readCaching(app.dir, entry, read)
    if (mode) return mode === 'static'
    if (lacksParams || calls.has(request)) return false
    return kind === 'page' ? !/\bsearchParams\b/.test(text) : revalidation !== undefined
  }
  spareCachedRenders(guarded(PART, isCachedInProduction))

  function* located(record: LostCacheRecord, call?: DynamicCall): Steps<LostCacheRecord> {
    if (!call) return record
    const { location } = yield* locator.locate([call.stack])
    const { callers } = yield* locator.trace([call.stack])
    return { ...record, location, callers }
  }

  observe(PART, {
    finished(request, record) {
      const { route } = record
      const entry = request.route?.entry
      const call = calls.get(request)
      if (!entry?.startsWith('app/') || !(call || route.includes('['))) return
      const { revalidation } = wasRendered(request, record) ? readCaching(app.dir, entry, read) : {}
      const cause = call?.cause ?? (revalidation?.lacksParams && 'params')
      if (!revalidation || !cause) return
      const cost = costOf(record)
      emitLater(located({ type: 'lost-cache', route, revalidation, cause, cost }, call))
    },
  })
}
