// Links what Prisma runs to the line that asked for it, through Prisma's hook for tracers.
import type { OrmCall } from '../../../model/site.js'
import { guarded } from '../../../platform/notices.js'
import { inLibraryCall } from '../../calls/library-call.js'
import { noteArguments } from '../../calls/orm-arguments.js'
import { liveScope, scopes, type Scope } from '../../requests/scope.js'
import { readPrismaQuery } from './given.js'
import { PART, type Client, type Span, type TracingHelper } from './internals.js'

/** Prisma 6 and 7 look here for a tracing helper, before the unversioned name. */
const GLOBALS = ['V6_PRISMA_INSTRUMENTATION', 'V7_PRISMA_INSTRUMENTATION']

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

const noteQuery = guarded(PART, ({ request, libraryCall }: Scope, query: unknown) => {
  const orm = libraryCall?.orm
  if (orm?.library !== 'prisma') return
  if (orm.model) noteArguments(request, orm, query, readPrismaQuery)
  if (deferred.has(orm)) joinTick(orm)
})

type Around = (scope: Scope, run: () => unknown, span: Span) => unknown

const ormCallOf = ({ attributes }: Span): OrmCall => ({
  library: 'prisma',
  model: attributes?.model,
  method: attributes?.method,
})

/** For a client whose operations are counted, each in the scope that asked for it. */
const OF_OPERATIONS = new Map<string, Around>(
  Object.entries<Around>({
    // Prisma batches its calls, which cuts every stack off from the caller.
    operation: (scope, run, span) => inLibraryCall(scope, { orm: ormCallOf(span) }, run),
    serialize(scope, run) {
      const query = run()
      noteQuery(scope, query)
      return query
    },
  }),
)

/** For a client whose statements are counted, by the hook of its adapter's driver. */
const OF_STATEMENTS = new Map<string, Around>([
  ...OF_OPERATIONS,
  ...Object.entries<Around>({
    operation(scope, run, span) {
      const orm = ormCallOf(span)
      if (transactions.has(scope) || orm.method?.startsWith('findUnique')) deferred.add(orm)
      return inLibraryCall(scope, { orm }, run)
    },
    transaction(scope, run) {
      const inside = { ...scope }
      transactions.add(inside)
      return scopes.run(inside, run)
    },
  }),
])

/** A client's own helper may pass a span on to the global one. */
let lastSpan: Span | undefined

function helperAround(other: () => TracingHelper, spans: Map<string, Around>): TracingHelper {
  return {
    isEnabled: () => other().isEnabled(),
    getTraceParent: (context) => other().getTraceParent(context),
    dispatchEngineSpans: (...args) => other().dispatchEngineSpans(...args),
    getActiveContext: () => other().getActiveContext(),
    runInChildSpan(span, run) {
      const inSpan = (): unknown => other().runInChildSpan(span, run)
      if (typeof span !== 'object' || span === lastSpan) return inSpan()
      lastSpan = span
      const around = spans.get(span.name)
      const scope = around && liveScope()
      return scope ? around(scope, inSpan, span) : inSpan()
    },
  }
}

/** Prisma 5 asks no global, unless the schema has the preview feature `tracing`. */
export function traceClient(client: Client): void {
  const own = client._tracingHelper
  client._tracingHelper = helperAround(() => own, OF_OPERATIONS)
}

/** Sentry and Prisma's own instrumentation write the same globals, so theirs are kept and called. */
export function traceGlobally(): void {
  const globals = globalThis as unknown as Record<string, Instrumentation | undefined>
  for (const name of GLOBALS) {
    let theirs = globals[name]
    const helper = helperAround(
      () => theirs?.helper ?? globals.PRISMA_INSTRUMENTATION?.helper ?? UNTRACED,
      OF_STATEMENTS,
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
