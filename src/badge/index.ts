// The badge's entry in the browser. Only a dev server's bundles hold it.
import { BADGE_HEADER, BADGE_PATH, type BadgeView } from '../model/badge.js'
import { createBadge, type Badge } from './element.js'
import { LOOK_MS, Requests, sentIn, targetOf, type Sent } from './requests.js'

declare const process: { env: { __NEXT_ROUTER_BASEPATH?: string } }

const STARTED = Symbol.for('next-checkup.badge')
const HIDDEN = 'next-checkup:hidden'
/** After a change, it asks again this much later each time: views and leaks are judged late. */
const AGAIN_MS = [1500, 3500, 3000]

/** Storage throws where cookies are blocked. */
function remembered(change?: boolean): boolean {
  try {
    if (change === true) sessionStorage.setItem(HIDDEN, '1')
    else if (change === false) sessionStorage.removeItem(HIDDEN)
    return sessionStorage.getItem(HIDDEN) !== null
  } catch {
    return change ?? false
  }
}

function follow(first: Sent): void {
  const requests = new Requests(first)
  let badge: Badge | undefined
  let isHidden = remembered()
  let asked: string | undefined
  let asks = 0
  let timer: number | undefined

  function hide(): void {
    isHidden = remembered(true)
    badge?.remove()
    badge = asked = undefined
    clearTimeout(timer)
  }

  async function ask(round = 0): Promise<void> {
    clearTimeout(timer)
    const own = ++asks
    const wants = `${badge ? '' : '&css'}${badge?.isOpen() ? '&panel' : ''}`
    const url = `${process.env.__NEXT_ROUTER_BASEPATH ?? ''}${BADGE_PATH}?ids=${asked}${wants}`
    const view = await fetch(url, { headers: { [BADGE_HEADER]: '1' } })
      .then((response) => (response.ok ? (response.json() as Promise<BadgeView>) : undefined))
      .catch(() => undefined)
    if (!view || own !== asks || isHidden) return
    badge ??= createBadge(view.css ?? '', { opened: () => void ask(), hidden: hide })
    badge.show(view)
    badge.place()
    const next = view.isPending ? round : round + 1
    const ms = view.isPending ? 1000 : AGAIN_MS[round]
    if (ms) timer = window.setTimeout(ask, ms, next)
  }

  function look(isSudden = false): void {
    requests.lookAt(targetOf(location.href), performance.now(), isSudden)
    if (isHidden || document.hidden) return
    badge?.place()
    const ids = requests.inView().join()
    if (ids === asked) return
    asked = ids
    void ask()
  }

  new PerformanceObserver((entries) => {
    for (const sent of entries.getEntries().flatMap(sentIn)) requests.add(sent)
  }).observe({ type: 'resource', buffered: true })
  setInterval(look, LOOK_MS)
  addEventListener('popstate', () => look(true), { capture: true })
  addEventListener(
    'keydown',
    ({ altKey, shiftKey, code }) => {
      if (!altKey || !shiftKey || code !== 'KeyK') return
      if (isHidden) isHidden = remembered(false)
      else badge?.toggle()
    },
    { capture: true },
  )
}

function start(): void {
  const shared = window as { [STARTED]?: true; Cypress?: unknown }
  // The agent marks the document, unless it or the badge is off.
  const first = performance.getEntriesByType('navigation').flatMap(sentIn).at(-1)
  const isAutomated = navigator.webdriver || shared.Cypress !== undefined
  if (!first || shared[STARTED] || (isAutomated && !first.isForced) || window.frameElement) return
  shared[STARTED] = true
  follow(first)
}

if (typeof window !== 'undefined') {
  // Some browsers tell a document's `Server-Timing` only once it has been read to its end.
  if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start)
  else start()
}
