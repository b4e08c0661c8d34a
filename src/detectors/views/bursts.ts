// What the rules about views share: telling the page's own doing from its user's.
import type { ViewRecord, ViewRequest } from '../../model/view.js'

/** A busy server takes up the next of two requests that came together this soon after the first. */
const AT_ONCE_MS = 5

export interface Thresholds {
  threshold: number
  gapMs: number
}

export function groupedBy<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Item[][] {
  const groups = new Map<Key, Item[]>()
  for (const item of items) {
    const group = groups.get(keyOf(item))
    if (group) group.push(item)
    else groups.set(keyOf(item), [item])
  }
  return [...groups.values()]
}

/** The first request for each key. */
export function distinct(
  requests: ViewRequest[],
  keyOf: (request: ViewRequest) => unknown,
): ViewRequest[] {
  return groupedBy(requests, keyOf).map(([first]) => first!)
}

export function total<Item>(items: Item[], amountOf: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + amountOf(item), 0)
}

/** Runs of requests with the same credentials, and no pause of more than `gapMs`. */
export function burstsOf(requests: ViewRequest[], gapMs: number): ViewRequest[][] {
  const inOrder = requests.toSorted((a, b) => a.startMs - b.startMs)
  return groupedBy(inOrder, ({ credentials }) => credentials).flatMap((own) => {
    const bursts: ViewRequest[][] = []
    let endMs = -Infinity
    for (const request of own) {
      if (request.startMs - endMs > gapMs) bursts.push([])
      bursts.at(-1)!.push(request)
      endMs = Math.max(endMs, request.endMs)
    }
    return bursts
  })
}

/** Whether some were sent together, which no hand does. */
export function cameTogether(burst: ViewRequest[]): boolean {
  let endMs = -Infinity
  let together = 0
  for (const request of burst) {
    if (request.startMs <= endMs + AT_ONCE_MS) together++
    endMs = Math.max(endMs, request.endMs)
  }
  return together >= Math.min(2, burst.length - 1)
}

export function isTyping(requests: ViewRequest[]): boolean {
  return requests.filter(({ isEdit }) => isEdit).length * 2 >= requests.length
}

/**
 * Of requests whose parameters are in a body, which is never read: those that read different
 * things. A value such as the time would hide that dev has sent each twice.
 */
export function distinctByReads(view: ViewRecord, requests: ViewRequest[]): ViewRequest[] {
  return distinct(requests, ({ reads }) => reads.join()).slice(
    0,
    view.isDoubled ? Math.ceil(requests.length / 2) : undefined,
  )
}

/** Of each key, the largest case, unless an earlier record of the view has had one. */
export function newCases<Case extends { key: string; count: number }>(
  { requests, told }: ViewRecord,
  casesIn: (requests: ViewRequest[]) => Case[],
): Case[] {
  const earlier = new Set(casesIn(requests.slice(0, told)).map(({ key }) => key))
  const cases = casesIn(requests).filter(({ key }) => !earlier.has(key))
  return groupedBy(cases, ({ key }) => key).map((alike) =>
    alike.reduce((most, one) => (one.count > most.count ? one : most)),
  )
}
