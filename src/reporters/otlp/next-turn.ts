let last: Promise<void> = Promise.resolve()

/**
 * Lets the app run between two steps of an export. Callers take turns, or the steps of two signals
 * would add up to one pause.
 */
export function nextTurn(): Promise<void> {
  return (last = last.then(() => new Promise((resolve) => setImmediate(resolve))))
}
