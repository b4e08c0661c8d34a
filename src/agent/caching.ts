import { readManifest } from '../instrumentation/next/manifest.js'
import { guarded } from '../platform/notices.js'
import type { Agent } from './agent.js'

const PART = 'Following lost caches'

/** A production server loads none of it unless a route exports `revalidate`. */
export async function startCaching({ app, emit, emitLater, locator }: Agent): Promise<void> {
  if (app.phase === 'dev') {
    const { watchLostCaches } = await import('../instrumentation/caching/dev.js')
    guarded(PART, watchLostCaches)(app, emitLater, locator)
  } else if (Object.values(readManifest(app)?.routes ?? {}).some((route) => route.revalidation)) {
    const { watchLostCaches } = await import('../instrumentation/caching/production.js')
    guarded(PART, watchLostCaches)(app, emit)
  }
}
