// Which requests belong to the page in view. It only reads the browser's own timing entries.
import { BADGE_METRIC, MAX_BADGE_REQUESTS, type RequestRole } from '../model/badge.js'

const MAX_KEPT = 1000
/** How often the address is looked at, and so how much later than noted a page may have been reached. */
export const LOOK_MS = 250

export interface Sent {
  id: string
  role: RequestRole
  /** Shows the badge to an automated browser too. */
  isForced: boolean
  /** Its path and query, without the router's own parameter. */
  target: string
  at: number
}

export function targetOf(href: string): string {
  const { pathname, searchParams } = new URL(href)
  searchParams.delete('_rsc')
  // The Pages Router asks for a page's data by a URL of its own, with the route's parameters in its query.
  const [, base, page] = /^(.*)\/_next\/data\/[^/]+(\/.*)\.json$/.exec(pathname) ?? []
  if (!page) return `${pathname}?${searchParams}`
  const segments = page.split('/')
  const query = [...searchParams].filter(
    ([, value]) => !segments.includes(encodeURIComponent(value)),
  )
  return `${base + page.replace(/^\/index$/, '') || '/'}?${new URLSearchParams(query)}`
}

const pathOf = (target: string): string | undefined => target.split('?', 1)[0]

/**
 * The requests behind a response that the agent has marked. Its own is the last. A server action
 * that redirects also holds that of the page which Next.js rendered into its answer.
 */
export function sentIn(entry: PerformanceEntry): Sent[] {
  const { serverTiming = [] } = entry as Partial<PerformanceResourceTiming>
  const marks = serverTiming.filter(({ name }) => name === BADGE_METRIC)
  return marks.flatMap(({ description }, index) => {
    const [id, role, forced] = description.split(' ')
    const isOwn = index === marks.length - 1
    if (!id || (!isOwn && role !== 'page')) return []
    // The browser is not told that page's URL.
    const target = isOwn ? targetOf(entry.name) : id
    return { id, role: role as RequestRole, isForced: Boolean(forced), target, at: entry.startTime }
  })
}

export class Requests {
  private readonly pages: Sent[] = []
  private readonly others: Sent[] = []
  private target: string
  private leftPath: string | undefined
  /** When the address was last seen unchanged, when this page was reached, and when the one before it was. */
  private seenAt = 0
  private reachedAt = 0
  private leftAt = 0

  constructor(document: Sent) {
    this.target = document.target
    this.pages.push(document)
  }

  add(sent: Sent): void {
    const list = sent.role === 'other' ? this.others : this.pages
    if (list.push(sent) > MAX_KEPT) list.shift()
  }

  /** No event tells of every navigation, so this is called often. `isSudden` is for one that does. */
  lookAt(target: string, at: number, isSudden = false): void {
    if (pathOf(target) !== pathOf(this.target)) {
      this.leftPath = pathOf(this.target)
      this.leftAt = this.reachedAt
      this.reachedAt = isSudden ? at : this.seenAt
    }
    this.target = target
    this.seenAt = at
  }

  /** The request that rendered the page, and those that the page has sent since. */
  inView(): string[] {
    const { pages, target, reachedAt, leftAt } = this
    const isHere = (page: Sent): boolean => pathOf(page.target) === pathOf(target)
    const own = pages.findLast((page) => page.target === target) ?? pages.findLast(isHere)
    // A redirect, and the Pages Router with locales, ask for a page by another URL.
    const way = pages.findLast((one) => one.at > leftAt && pathOf(one.target) !== this.leftPath)
    const page =
      way && reachedAt > 0 && way.at <= reachedAt + LOOK_MS && !(own && own.at >= way.at)
        ? way
        : own
    // An edit begins the view anew, and so does another query. A refresh only replaces its page.
    const start = pages.findLast(
      (one, index) =>
        one.at > leftAt &&
        (one === page || isHere(one)) &&
        (one.role === 'edit' || one.target !== pages[index - 1]?.target),
    )
    const since = start?.at ?? reachedAt
    const others = this.others.filter(({ at }) => at >= since).slice(1 - MAX_BADGE_REQUESTS)
    return [...(page ? [page] : []), ...others].map(({ id }) => id)
  }
}
