/** Enough to get past the layers of an ORM. */
const STACK_DEPTH = 24

/** The current stack, with its async callers. V8 formats it only if it is ever read. */
export function captureStack(): Error {
  const limit = Error.stackTraceLimit
  Error.stackTraceLimit = STACK_DEPTH
  const stack = new Error()
  Error.stackTraceLimit = limit
  return stack
}

/** Whether a repeat is worth a stack: the second, and the fifth, when it is surely the loop's. */
export function isTellingRepeat(count: number): boolean {
  return count === 2 || count === 5
}
