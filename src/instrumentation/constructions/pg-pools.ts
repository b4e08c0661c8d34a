import { guarded } from '../../platform/notices.js'
import { whenLoaded } from '../modules.js'

const PART = 'Counting pg pools'

/**
 * Calls `created` inside the constructor of every pg pool, with or without the loader. pg has
 * extended the class by the time that it could be replaced, but the constructor assigns `ended` last.
 */
export function watchPgPools(created: (pool: object) => void): void {
  const announce = guarded(PART, created)
  whenLoaded(PART, '/pg-pool/index.js', ({ exports }) => {
    Object.defineProperty(exports.prototype, 'ended', {
      configurable: true,
      set(this: object, value: unknown) {
        Object.defineProperty(this, 'ended', {
          value,
          writable: true,
          enumerable: true,
          configurable: true,
        })
        announce(this)
      },
    })
  })
}
