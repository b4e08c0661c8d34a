import { observe } from '../requests/observers.js'
import { inLibraryCall } from '../calls/library-call.js'
import type { LiveRequest } from '../requests/live-request.js'
import { liveScope } from '../requests/scope.js'
import { cannotObserve } from './unobserved.js'

/** Prisma 6 and 7 look here for a tracing helper, before the unversioned name. */
const GLOBALS = ['V6_PRISMA_INSTRUMENTATION', 'V7_PRISMA_INSTRUMENTATION']

type Run = (...args: unknown[]) => unknown

interface TracingHelper {
  isEnabled(): boolean
  getTraceParent(context?: unknown): string
  dispatchEngineSpans(spans: unknown, logs?: unknown[], emit?: (log: unknown) => void): void
  getActiveContext(): unknown
  runInChildSpan(span: string | { name: string }, run: Run): unknown
}

interface Instrumentation {
  helper?: TracingHelper
}

/** What Prisma does when nobody traces it. */
const UNTRACED: TracingHelper = {
  isEnabled: () => false,
  getTraceParent: () => '00-10-10-00',
  dispatchEngineSpans(_spans, logs, emit) {
    if (emit) for (const log of logs ?? []) emit(log)
  },
  getActiveContext: () => undefined,
  runInChildSpan: (_span, run) => run(),
}

/** Requests in a row in which Prisma worked and no statement was seen, before that is said. */
const BLIND_REQUESTS = 3
const users = new WeakSet<LiveRequest>()

function watchForBlindness(): void {
  let blind = 0
  observe('The Prisma hook', {
    finished(request, { queryCount, status }) {
      if (!users.has(request) || (status ?? 500) >= 500) return
      blind = queryCount > 0 ? 0 : blind + 1
      if (blind === BLIND_REQUESTS) {
        cannotObserve(
          "Prisma's own engine",
          'With a driver adapter, and in Prisma 6 `engineType = "client"`, it can.',
        )
      }
    },
  })
}

function helperAround(other: () => TracingHelper): TracingHelper {
  return {
    isEnabled: () => other().isEnabled(),
    getTraceParent: (context) => other().getTraceParent(context),
    dispatchEngineSpans: (...args) => other().dispatchEngineSpans(...args),
    getActiveContext: () => other().getActiveContext(),
    runInChildSpan(span, run) {
      const scope = typeof span === 'object' && span.name === 'operation' ? liveScope() : undefined
      if (!scope) return other().runInChildSpan(span, run)
      users.add(scope.request)
      // Prisma batches its calls, which cuts every stack off from the caller.
      return inLibraryCall(scope, { orm: { library: 'prisma' } }, () =>
        other().runInChildSpan(span, run),
      )
    },
  }
}

/**
 * Links Prisma's statements, which the driver's hook counts, to the line that asked for them.
 * Sentry and Prisma's own instrumentation write the same globals, so theirs are kept and called.
 */
export function watchPrisma(): void {
  watchForBlindness()
  const globals = globalThis as unknown as Record<string, Instrumentation | undefined>
  for (const name of GLOBALS) {
    let theirs = globals[name]
    const helper = helperAround(
      () => theirs?.helper ?? globals.PRISMA_INSTRUMENTATION?.helper ?? UNTRACED,
    )
    const ours = { helper }
    Object.defineProperty(globalThis, name, {
      configurable: true,
      get: () => ours,
      set: (value: Instrumentation | undefined) => {
        if (value?.helper !== helper) theirs = value
      },
    })
  }
}
