/** A stack costs only for the frames that it has, and a loop may lie far above its call. */
const STACK_DEPTH = 256

/** The current stack, with its async callers. V8 formats it only if it is ever read. */
export function captureStack(): Error {
  const limit = Error.stackTraceLimit
  Error.stackTraceLimit = STACK_DEPTH
  const stack = new Error()
  Error.stackTraceLimit = limit
  return stack
}
