import type { OrmCall } from '../../model/site.js'
import { guarded } from '../../platform/notices.js'
import { observe } from '../requests/observers.js'
import { inLibraryCall } from '../calls/library-call.js'
import type { LiveRequest } from '../requests/live-request.js'
import { noteArguments } from '../calls/orm-arguments.js'
import { liveScope, scopes, type Scope } from '../requests/scope.js'
import { readPrismaQuery } from './prisma-query.js'
import { cannotObserve } from './unobserved.js'

/** Prisma 6 and 7 look here for a tracing helper, before the unversioned name. */
const GLOBALS = ['V6_PRISMA_INSTRUMENTATION', 'V7_PRISMA_INSTRUMENTATION']

type Run = (...args: unknown[]) => unknown

interface Span {
  name: string
  attributes?: { model?: string; method?: string }
}

interface TracingHelper {
  isEnabled(): boolean
  getTraceParent(context?: unknown): string
  dispatchEngineSpans(spans: unknown, logs?: unknown[], emit?: (log: unknown) => void): void
  getActiveContext(): unknown
  runInChildSpan(span: string | Span, run: Run): unknown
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

const transactions = new WeakSet<Scope>()
const deferred = new WeakSet<OrmCall>()
let firstOfTick: OrmCall | undefined

const kindOf = ({ model, method, arguments: given }: OrmCall): string =>
  `${model}.${method}(${given?.filters})`

/**
 * Prisma holds back `findUnique` and the calls of a transaction until the next tick, and then runs
 * them all in the async context of the first.
 */
function joinTick(orm: OrmCall): void {
  if (!firstOfTick) {
    firstOfTick = orm
    process.nextTick(() => (firstOfTick = undefined))
    return
  }
  firstOfTick.together = (firstOfTick.together ?? 1) + 1
  if (kindOf(firstOfTick) !== kindOf(orm)) firstOfTick.method = undefined
}

const noteQuery = guarded('The Prisma hook', ({ request, libraryCall }: Scope, query: unknown) => {
  const orm = libraryCall?.orm
  if (orm?.library !== 'prisma') return
  if (orm.model) noteArguments(request, orm, query, readPrismaQuery)
  if (deferred.has(orm)) joinTick(orm)
})

type Around = (scope: Scope, run: () => unknown, span: Span) => unknown

const SPANS = new Map<string, Around>(
  Object.entries<Around>({
    operation(scope, run, { attributes }) {
      users.add(scope.request)
      const orm = { library: 'prisma', model: attributes?.model, method: attributes?.method }
      if (transactions.has(scope) || orm.method?.startsWith('findUnique')) deferred.add(orm)
      // Prisma batches its calls, which cuts every stack off from the caller.
      return inLibraryCall(scope, { orm }, run)
    },
    serialize(scope, run) {
      const query = run()
      noteQuery(scope, query)
      return query
    },
    transaction(scope, run) {
      const inside = { ...scope }
      transactions.add(inside)
      return scopes.run(inside, run)
    },
  }),
)

function helperAround(other: () => TracingHelper): TracingHelper {
  return {
    isEnabled: () => other().isEnabled(),
    getTraceParent: (context) => other().getTraceParent(context),
    dispatchEngineSpans: (...args) => other().dispatchEngineSpans(...args),
    getActiveContext: () => other().getActiveContext(),
    runInChildSpan(span, run) {
      const inSpan = (): unknown => other().runInChildSpan(span, run)
      if (typeof span !== 'object') return inSpan()
      const around = SPANS.get(span.name)
      const scope = around && liveScope()
      return scope ? around(scope, inSpan, span) : inSpan()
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
