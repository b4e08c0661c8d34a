import type { App } from '../../model/app.js'
import { isPowerOfTen, topOf } from '../../model/finding.js'
import type { Emit } from '../../model/record.js'
import type { ProxiedAssetsRecord } from '../../model/timing-records.js'
import { sourceFileOf } from '../../platform/source-file.js'
import { observe } from './observers.js'

type Assets = ProxiedAssetsRecord['assets']

/** Documents are left out: a proxy may well be what protects them. */
const STATIC_FILE = /\.(css|m?js|png|jpe?g|gif|svg|webp|avif|ico|woff2?|ttf|otf)$/i

/** The dev overlay's own fonts, and the one file that a browser asks for once. */
const NOT_WORTH_AN_EDIT = /\/__nextjs|\/favicon\.ico$/

function assetsOf(url: string): Assets | undefined {
  const [pathname = ''] = url.split('?', 1)
  if (pathname.includes('/_next/static/')) return '/_next/static'
  if (pathname.endsWith('/_next/image')) return '/_next/image'
  return STATIC_FILE.test(pathname) && !NOT_WORTH_AN_EDIT.test(pathname) ? 'public' : undefined
}

/** Tells of the 1st, 10th, 100th… static file of each kind that the proxy ran for and let through. */
export function watchProxiedAssets(app: App, emit: Emit): void {
  const counts = new Map<Assets, number>()
  observe('Following the proxy', {
    finished({ proxied, route, incoming, response }, { status }) {
      if (!proxied || route || (status !== 200 && status !== 304)) return
      // A rewrite, or an answer of the proxy's own, is what it was asked to do.
      if (response?.hasHeader('x-middleware-rewrite') || !response?.hasHeader('cache-control'))
        return
      const assets = assetsOf(incoming?.url ?? '')
      if (!assets) return
      const requests = (counts.get(assets) ?? 0) + 1
      counts.set(assets, requests)
      if (!isPowerOfTen(requests)) return
      const file = sourceFileOf(app.dir, 'proxy') ?? sourceFileOf(app.dir, 'middleware')
      emit({
        type: 'proxied-assets',
        assets,
        requests,
        location: topOf(file),
      })
    },
  })
}
