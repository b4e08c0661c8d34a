/** The part of Next's third argument that is read. */
export interface ErrorContext {
  routePath?: string
  revalidateReason?: string
}

type Listener = (error: unknown, context: ErrorContext | undefined) => Promise<void> | void

const KEY = Symbol.for('next-checkup.errors')
const shared = globalThis as { [KEY]?: Listener }

export function listenToErrors(listener: Listener): void {
  shared[KEY] = listener
}

/**
 * Explains the run-time errors whose cause is known. Export it from `instrumentation.ts`, or call it
 * from your own `onRequestError` with the same arguments. It never throws.
 */
export function onRequestError(
  // Loose, so that the arguments of any app's own hook can be passed on, however it types them.
  error?: unknown,
  _request?: unknown,
  context?: unknown,
): Promise<void> | void {
  return shared[KEY]?.(error, context as ErrorContext | undefined)
}
