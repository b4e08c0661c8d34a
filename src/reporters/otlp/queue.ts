import { notice } from '../../platform/notices.js'
import type { Source } from './outbox.js'

export interface Queue<Item> extends Source<Item> {
  push(items: Item[]): void
}

/** Findings or spans that wait for a collector. Beyond `max`, the oldest are dropped. */
export function createQueue<Item>(max: number, overflowNotice: string): Queue<Item> {
  let waiting: Item[] = []

  function push(items: Item[]): void {
    if (waiting.push(...items) <= max) return
    waiting.splice(0, waiting.length - max)
    notice(overflowNotice)
  }

  return {
    push,
    hasNews: () => waiting.length > 0,
    take() {
      const items = waiting.splice(0)
      return {
        items,
        settle({ is }) {
          if (is === 'taken' || is === 'refused') return
          const newer = waiting
          waiting = items
          push(newer)
        },
      }
    },
  }
}
