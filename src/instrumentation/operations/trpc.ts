import { guarded } from '../../platform/notices.js'
import { whenAssigned } from '../patching/assignments.js'
import type { LiveRequest } from '../requests/live-request.js'
import { liveScope, scopes, type Scope } from '../requests/scope.js'

const PART = 'Naming tRPC procedures'

/** What tRPC 10 and 11 give a middleware. */
interface Invocation {
  path?: string
  /** Version 11: the HTTP handler always has one, and `createCaller` only if it is given one. */
  signal?: AbortSignal
  next(): unknown
}

interface Definition {
  middlewares?: unknown
  resolver?: unknown
}

/** A router may put another sign than a dot between the names in its URLs. */
const dotted = (path: string): string => path.replace(/[/_~-]/g, '.')

const batches = new WeakMap<LiveRequest, string>()

/** The procedures in the URL of a batch, as `.api.trpc.post.byId,user.me,`. Empty for any other. */
function batchOf({ incoming }: LiveRequest): string {
  const [, path, query] = /^([^?]*?)\/?\?(.*)/.exec(incoming?.url ?? '') ?? []
  if (!path || new URLSearchParams(query).get('batch') !== '1') return ''
  const { unescape } = process.getBuiltinModule('node:querystring')
  return `${dotted(unescape(path))},`
}

function isCalledByBatch({ request, operation }: Scope, call: Invocation): boolean {
  if (operation || ('signal' in call && !call.signal)) return false
  let batch = batches.get(request)
  if (batch === undefined) batches.set(request, (batch = batchOf(request)))
  const path = dotted(call.path ?? '')
  return batch.includes(`,${path},`) || batch.includes(`.${path},`)
}

const scopeFor = guarded(PART, (call: Invocation): Scope | undefined => {
  const scope = liveScope()
  // A procedure that serves as a server action has no path.
  if (!scope || !call.path) return undefined
  const repeatedBy = isCalledByBatch(scope, call) ? 'client' : 'callback'
  return { ...scope, operation: { name: `trpc ${call.path}`, repeatedBy } }
})

function nameProcedure(call: Invocation): unknown {
  const scope = scopeFor(call)
  return scope ? scopes.run(scope, () => call.next()) : call.next()
}

/**
 * Each procedure is an async function that is assigned `_def`, with a list of middlewares of its
 * own. Ours goes first, so that the queries of the others belong to the procedure too.
 */
export function watchTrpc(): void {
  // Not all functions: some schemas are functions, and `'_def' in schema` is a common test for Zod.
  const asyncFunctions = Object.getPrototypeOf(async () => {}) as object
  whenAssigned(PART, asyncFunctions, '_def', (_procedure, value) => {
    const { middlewares, resolver } = (value ?? {}) as Definition
    if (typeof resolver !== 'function' || !Array.isArray(middlewares)) return
    if (!middlewares.includes(nameProcedure)) middlewares.unshift(nameProcedure)
  })
}
