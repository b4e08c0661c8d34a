// With `cacheComponents`, reading `Date` inside a render fails the build. These clocks are safe.

/** Milliseconds since the process started. */
export function now(): number {
  return performance.now()
}

/** The two clocks may differ by this much before it counts as a jump. */
const SLACK_MS = 20

let systemNow: (() => number) | undefined
/** The time of day at which `now` would have been 0. */
let origin = performance.timeOrigin

/**
 * Turns a reading of `now` into milliseconds since 1970. `now` stands still while the machine
 * sleeps or is a snapshot, so the system's clock is asked each time.
 */
export function epochOf(reading: number): number {
  // The `Date` of a new context is neither the one that Next.js watches nor one that the app fakes.
  systemNow ??= process.getBuiltinModule('node:vm').runInNewContext('Date.now') as () => number
  const before = now()
  const time = systemNow()
  const after = now()
  if (time < origin + before - SLACK_MS || time > origin + after + SLACK_MS) origin = time - after
  return origin + reading
}

/** A clock that runs only while the event loop has nothing to do. */
export function idleNow(): number {
  return performance.nodeTiming.idleTime
}

/** A point in time on both clocks. */
export interface Moment {
  at: number
  idle: number
}

export function moment(): Moment {
  return { at: now(), idle: idleNow() }
}
