// Decides which view a request belongs to. Browsers that share an address and a user agent are one
// visitor here, so a view counts only while a single browser is known to have opened its page.
import type { IncomingHttpHeaders } from 'node:http'
import { pageOf, referringPathOf } from './browser-request.js'
import { LiveView } from './live-view.js'

/** Pages that are remembered of one visitor. With more, it is likely a crowd, and none counts. */
const MAX_VIEWS = 16

export class Visitor {
  readonly views = new Map<number, LiveView>()
  /** Its browser has named a page in a Referer, so a bare origin there means the home page. */
  private sendsPaths = false

  /** `isAlone` is for the dev server, where a page that is loaded again has the same developer. */
  constructor(private readonly isAlone: boolean) {}

  /** A second load of a page may be a reload or another browser, and nothing tells which. */
  open(page: number, at: number): LiveView | undefined {
    const earlier = this.views.get(page)
    if (earlier && !(this.isAlone && earlier.isAtRest(at))) {
      earlier.loads++
      return earlier
    }
    if (!earlier && this.views.size >= MAX_VIEWS) {
      for (const view of this.views.values()) view.loads++
      return undefined
    }
    const view = new LiveView(page, at)
    this.views.set(page, view)
    return view
  }

  /** The view of a page that was loaded, or that the router has fetched and now shows. */
  viewOf(page: number, at: number): LiveView | undefined {
    const known = this.views.get(page)
    if (known) return known
    const source = [...this.views.values()].findLast(({ reachable }) => reachable.has(page))
    const view = source && this.open(page, at)
    if (!view) return undefined
    view.route = source.reachable.get(page)
    view.document = source.document
    view.loads = source.loads
    return view
  }

  /** A browser that comes back to a page begins a new view of it. */
  navigated(from: LiveView, page: number, at: number): void {
    from.mayHidePath = true
    const earlier = this.views.get(page)
    const isSame = earlier?.document === from.document && earlier.loads === 1
    if (earlier && (isSame || this.isAlone) && earlier.isAtRest(at)) this.views.delete(page)
  }

  /** Whether another browser has fetched the view's page, and may be showing it without a word. */
  hasRival({ page, document }: LiveView): boolean {
    if (this.isAlone) return false
    return [...this.views.values()].some(
      (other) => other.reachable.has(page) && (other.document !== document || other.loads > 1),
    )
  }

  /** The view whose page sent a request. */
  senderOf(headers: IncomingHttpHeaders, at: number): LiveView | undefined {
    const path = referringPathOf(headers)
    if (path !== undefined && path !== '/') this.sendsPaths = true
    if (path !== undefined && this.sendsPaths) return this.viewOf(pageOf(path), at)

    // The Referrer-Policy may hide the page. The router names it too, but without `basePath`.
    const views = [...this.views.values()]
    const routerPath = headers['next-url']
    if (typeof routerPath === 'string') {
      const page = pageOf(routerPath)
      return views.find(({ routedPage }) => routedPage === page) ?? this.viewOf(page, at)
    }
    const [only] = views
    if (!only || views.length > 1) return undefined
    const isHome = path === '/' && only.page === pageOf(path) && !only.mayHidePath
    return isHome || only.reachable.size === 0 ? only : undefined
  }
}
