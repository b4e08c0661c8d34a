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
  const url = new URL(href)
  url.searchParams.delete('_rsc')
  return `${url.pathname}?${url.searchParams}`
}

const pathOf = (target: string): string | undefined => target.split('?', 1)[0]

/** `undefined` for a response that the agent has not marked. */
export function sentOf(entry: PerformanceEntry | undefined): Sent | undefined {
  const { serverTiming = [] } = (entry ?? {}) as Partial<PerformanceResourceTiming>
  // A route that passes another's answer on has two. Its own is the last.
  const [id, role, forced] =
    serverTiming.findLast(({ name }) => name === BADGE_METRIC)?.description.split(' ') ?? []
  if (!entry || !id) return undefined
  return {
    id,
    role: role as RequestRole,
    isForced: Boolean(forced),
    target: targetOf(entry.name),
    at: entry.startTime,
  }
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
    // A redirect, and the Pages Router, ask for a page by another URL.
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
