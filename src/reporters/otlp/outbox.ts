// When one signal is sent. Each has an outbox of its own, so that they fail apart.
import { epochOf, now } from '../../platform/clock.js'
import { describeFault, notice } from '../../platform/notices.js'
import { nextTurn } from './next-turn.js'
import type { Codec, Outcome, Send } from './sender.js'
import type { Destination } from './settings.js'
import type { Signal } from './variables.js'

const FIRST_PAUSE_MS = 1000
const MAX_PAUSE_MS = 30_000

export interface Batch<Item> {
  items: Item[]
  /** Newer items wait behind it. */
  isBacklog?: boolean
  settle(outcome: Outcome): void
}

export interface Source<Item> {
  hasNews(): boolean
  /** The last batch is settled before the next is taken. */
  take(): Batch<Item> | Promise<Batch<Item>>
}

export interface Outbox {
  /**
   * Makes one attempt, or none while the collector is given a pause. For what may be the last,
   * only a pause that the collector asked for holds.
   */
  flush(isLast?: boolean): Promise<void>
  /** When the next retry is due, in milliseconds since 1970; 0 with none. */
  retryAt(): number
}

export function createOutbox<Item>(
  signal: Signal,
  destination: Destination,
  source: Source<Item>,
  loadCodec: () => Promise<Codec<Item>> | Codec<Item>,
): Outbox {
  let send: Send<Item> | undefined
  let sending: { done: Promise<void>; slow: Promise<void> } | undefined
  let following: Promise<void> | undefined
  let retry: NodeJS.Timeout | undefined
  let failures = 0
  let pausedUntil = 0
  let askedUntil = 0

  async function load(): Promise<Send<Item>> {
    await nextTurn()
    const { createSender } = await import('./sender.js')
    await nextTurn()
    const codec = await loadCodec()
    await nextTurn()
    return createSender(signal, destination, codec)
  }

  function pause(waitedMs: number, retryAfterMs: number): void {
    const backoffMs = Math.min(FIRST_PAUSE_MS * 2 ** failures++, MAX_PAUSE_MS)
    // Instances that failed together must not come back together.
    const ms = Math.max(backoffMs * (1 - Math.random() / 5), waitedMs, retryAfterMs)
    askedUntil = epochOf(now()) + retryAfterMs
    pausedUntil = epochOf(now()) + ms
    retry = setTimeout(() => {
      pausedUntil = askedUntil = 0
      void flush()
    }, ms + 1).unref()
  }

  async function attempt(onSlow: () => void): Promise<void> {
    clearTimeout(retry)
    pausedUntil = 0
    send ??= await load()
    for (let hasMore = true; hasMore && source.hasNews();) {
      const { items, isBacklog = false, settle } = await source.take()
      const outcome: Outcome = items.length > 0 ? await send(items, onSlow) : { is: 'taken' }
      settle(outcome)
      if (outcome.is === 'unavailable') return pause(outcome.waitedMs, outcome.retryAfterMs)
      if (outcome.is !== 'interrupted') failures = 0
      hasMore = isBacklog || outcome.is === 'interrupted'
    }
  }

  /** One export runs at a time, and all who ask meanwhile share the next. */
  async function flush(isLast = false): Promise<void> {
    if (sending) {
      const { done, slow } = sending
      if (isLast) return done.then(() => (sending ? sending.done : flush(true)))
      following ??= done.then(() => {
        following = undefined
        return flush()
      })
      return Promise.race([following, slow])
    }
    if (!source.hasNews() || epochOf(now()) < (isLast ? askedUntil : pausedUntil)) return
    let onSlow = (): void => {}
    const slow = new Promise<void>((resolve) => (onSlow = resolve))
    const done = attempt(onSlow)
      .catch((error: unknown) => notice(`OTLP export failed: ${describeFault(error)}`, 'otlp'))
      .finally(() => (sending = undefined))
    sending = { done, slow }
    return done
  }

  return { flush, retryAt: () => pausedUntil }
}
