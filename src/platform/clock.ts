// With `cacheComponents`, reading `Date` inside a render fails the build. These clocks are safe.

/** Milliseconds since the process started. */
export function now(): number {
  return performance.now()
}

/** Turns a reading of `now` into milliseconds since 1970. */
export function epochOf(reading: number): number {
  return performance.timeOrigin + reading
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
