import type { App } from '../../model/app.js'
import { isPowerOfTen } from '../../model/finding.js'
import type { Emit } from '../../model/record.js'
import { observe } from '../requests/observers.js'
import { readLostCaches } from './bailouts.js'
import { costOf, wasRendered } from './renders.js'

/** Tells of the 1st, 10th, 100th… render of each route that the build could not cache. */
export function watchLostCaches(app: App, emit: Emit): void {
  const lost = readLostCaches(app)
  if (lost.size === 0) return
  const renders = new Map<string, number>()
  observe('Following lost caches', {
    finished(request, record) {
      const known = lost.get(record.route)
      if (!known || !wasRendered(request, record)) return
      const count = (renders.get(record.route) ?? 0) + 1
      renders.set(record.route, count)
      if (isPowerOfTen(count)) emit({ ...known, cost: costOf(record) })
    },
  })
}
