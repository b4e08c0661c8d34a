const KEY = Symbol.for('next-checkup.time-left')
const shared = globalThis as { [KEY]?: () => number | undefined }

export function provideTimeLeft(read: () => number | undefined): void {
  shared[KEY] = read
}

/**
 * The milliseconds until the current request's budget is used up, and never less than 0. It is
 * `Infinity` outside a request, where no budget is known, and with the agent off.
 *
 * @example
 * while (timeLeft() > 10_000 && (await syncNextBatch())) {}
 */
export function timeLeft(): number {
  return shared[KEY]?.() ?? Infinity
}
