// The build's part in `lost-cache`: only a prerender shows which call makes a route dynamic.
import { randomUUID } from 'node:crypto'
import { appendFileSync, existsSync, writeFileSync } from 'node:fs'
import { bailoutsFile, type Bailout } from '../instrumentation/caching/bailouts.js'
import type { Locator } from '../instrumentation/call-sites/locator.js'
import { watchBailouts } from '../instrumentation/next/dynamic-calls.js'
import { readManifest } from '../instrumentation/next/manifest.js'
import { outsideRender } from '../instrumentation/next/server.js'
import type { App } from '../model/app.js'
import { finish } from '../model/steps.js'
import { deployWithAgent } from './deployment.js'

const asksForCache = (app: App, route: string): boolean =>
  readManifest(app)?.routes[route]?.revalidation !== undefined

/** In the main process, once the manifest is written. */
export function prepareBailouts(app: App, routes: string[]): void {
  if (!routes.some((route) => asksForCache(app, route))) return
  // The file's hash is taken now, before workers add to it. No two builds may share one.
  writeFileSync(bailoutsFile(app), `${JSON.stringify({ build: randomUUID() })}\n`)
  deployWithAgent(app, bailoutsFile(app))
}

/** In a worker. It notes the first dynamic call of each route. */
export function recordBailouts(app: App, locator: Locator): void {
  if (!existsSync(bailoutsFile(app))) return
  const located = new Set<string>()
  watchBailouts((route, call) => {
    if (!asksForCache(app, route) || (call && located.has(route))) return
    outsideRender(() => {
      const bailout: Bailout = { route, cause: call?.cause }
      if (call) {
        located.add(route)
        bailout.location = finish(locator.locate([call.stack])).location
        bailout.callers = finish(locator.trace([call.stack])).callers
      }
      appendFileSync(bailoutsFile(app), `${JSON.stringify(bailout)}\n`)
    })
  })
}
