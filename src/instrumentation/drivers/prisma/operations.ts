// Counts a client's operations as the calls that they become. What Prisma sends together is one call
// for each request that has a part in it.
import type { Statement } from '../../../model/statement.js'
import { moment } from '../../../platform/clock.js'
import { guarded } from '../../../platform/notices.js'
import { parseStatement } from '../../../sql/statement.js'
import { inLibraryCall } from '../../calls/library-call.js'
import { LiveCall } from '../../calls/live-call.js'
import { wrapMethod } from '../../patching/modules.js'
import { liveScope } from '../../requests/scope.js'
import { isOnTrip } from './accelerate.js'
import { EngineLink } from './engine.js'
import { PART, type Client, type DataLoader, type Operation } from './internals.js'
import { statementOfOperation } from './statement.js'
import { asOne, asTransaction } from './together.js'
import type { Trip } from './trip.js'

const asked = new WeakMap<Operation, LiveCall>()

/** Here the async context is still the caller's. A batch is sent in that of its first operation. */
const noteAsker = guarded(PART, (operation: Operation) => {
  const scope = liveScope()
  if (!scope) return
  // The app awaits the transaction, so no stack leads from one of its operations to the app.
  const outer = operation.transaction?.kind === 'batch' && scope.libraryCall?.outer
  asked.set(operation, new LiveCall(outer ? { ...scope, libraryCall: outer } : scope))
})

/** The operations of a trip that count as one call, by their places in it. */
interface Part {
  call: LiveCall
  places: number[]
  statements: Statement[]
}

function partsOf(client: Client, operations: Operation[]): Part[] {
  const byRequest = new Map<object, Map<string, Part>>()
  for (const [place, operation] of operations.entries()) {
    const call = asked.get(operation)
    if (!call) continue
    const { request, ignored } = call.scope
    const statement = statementOfOperation(client, operation)
    // The engine makes one statement of the `findUnique` calls, and runs any others one by one.
    const kind = operation.action.startsWith('findUnique') ? statement.shape.key : place
    const key = `${Boolean(ignored)} ${operation.transaction?.kind === 'batch' || kind}`
    const parts = byRequest.get(request) ?? new Map<string, Part>()
    const part = parts.get(key) ?? { call, places: [], statements: [] }
    byRequest.set(request, parts.set(key, part))
    part.places.push(place)
    part.statements.push(statement)
  }
  return [...byRequest.values()].flatMap((parts) => [...parts.values()])
}

const describe = guarded(
  PART,
  (client: Client, link: EngineLink, operations: Operation[], trip: Trip): Part[] => {
    const { transaction } = operations[0]!
    if (transaction?.kind !== 'itx') link.takeConnection(trip)
    const parts = partsOf(client, operations)
    for (const { call, statements } of parts) {
      const statement = (transaction?.kind === 'batch' ? asTransaction : asOne)(statements)
      trip.shapes.push(statement.shape)
      call.describe(link.target, statement, undefined)
      call.noteCaller()
    }
    return parts
  },
)

function rowsOf({ action }: Operation, result: unknown): number {
  if (Array.isArray(result)) return result.length
  if (action === 'executeRaw') return Number(result) || 0
  if (result == null || result instanceof Error) return 0
  return action.endsWith('Many') ? Number((result as { count?: unknown }).count) || 0 : 1
}

/** The rows that a loop may go through. Of a transaction, they are those of its first list. */
function listIn(results: unknown[], isTransaction: boolean): unknown {
  if (results.length === 1 || isTransaction) return results.find(Array.isArray)
  return results.flat()
}

/** `results` is missing if the whole trip failed. */
const settle = guarded(
  PART,
  (link: EngineLink, operations: Operation[], trip: Trip, parts: Part[], results?: unknown[]) => {
    const { transaction } = operations[0]!
    const isInteractive = transaction?.kind === 'itx'
    if (!isInteractive) link.releaseConnection(trip)
    // Nothing tells which of several statements took the time.
    const sent = isInteractive && parts.length > 1 ? moment() : trip.sent
    for (const { call, places } of parts) {
      const own = places.map((place) => results?.[place])
      const failed = !results || own.some((result) => result instanceof Error)
      const rows = places.reduce((sum, place, at) => sum + rowsOf(operations[place]!, own[at]), 0)
      if (!failed) call.returned(listIn(own, transaction?.kind === 'batch'))
      call.notBefore(link.connected)
      call.notBefore(sent)
      if (isInteractive) call.endOn(transaction, rows, failed)
      else call.end(rows, failed)
      call.noteCaller()
    }
  },
)

function followLoaders(client: Client, dataloader: DataLoader, link: EngineLink): void {
  function send<Result>(
    operations: Operation[],
    load: () => Promise<Result>,
    listed: (result: Result) => unknown[],
  ): Promise<Result> {
    const trip: Trip = { shapes: [] }
    const parts = describe(client, link, operations, trip) ?? []
    const end = (results?: unknown[]): void => {
      settle(link, operations, trip, parts, results)
      // Those that count as part of another's call were under way too.
      for (const operation of operations) asked.get(operation)?.end(0, false)
    }
    try {
      const loading = link.carry(trip, load)
      loading.then(
        (result) => end(listed(result)),
        () => end(),
      )
      return loading
    } catch (error) {
      end()
      throw error
    }
  }

  const { options } = dataloader
  wrapMethod(dataloader, 'request', (request) => (operation) => {
    noteAsker(operation)
    return request.call(dataloader, operation)
  })
  wrapMethod(options, 'singleLoader', (load) => (operation) => {
    const loading = (): Promise<unknown> => load.call(options, operation)
    return send([operation], loading, (result) => [result])
  })
  wrapMethod(options, 'batchLoader', (load) => (operations) => {
    const loading = (): Promise<unknown[]> => load.call(options, operations)
    return send(operations, loading, (results) => results)
  })
}

const beginControl = guarded(PART, (link: EngineLink, action: string) => {
  const scope = liveScope()
  // Over Accelerate, Prisma 7 runs `$transaction([…])` as an interactive one.
  if (!scope || isOnTrip(scope)) return undefined
  const statement = parseStatement(action === 'start' ? 'BEGIN' : action.toUpperCase(), 'other')
  const { target } = link
  const call = new LiveCall(scope)
  call.describe(target, statement, undefined)
  return call
})

function followTransactions(client: Client, link: EngineLink): void {
  const engine = client._engine
  wrapMethod(engine, 'transaction', (transaction) => (...args) => {
    const call = beginControl(link, args[0])
    if (!call) return transaction.apply(engine, args)
    const done = link.carry({ shapes: [] }, () => transaction.apply(engine, args))
    done.then(
      () => call.end(0, false),
      () => call.end(0, true),
    )
    return done
  })
  wrapMethod(client, '_transactionWithArray', (transact) => {
    return function (this: Client, ...args) {
      const scope = liveScope()
      const run = (): unknown => transact.apply(this, args)
      const orm = { library: 'prisma', method: '$transaction' }
      return scope ? inLibraryCall(scope, { orm }, run) : run()
    }
  })
}

export function countOperations(client: Client, dataloader: DataLoader): void {
  const link = new EngineLink(client)
  followLoaders(client, dataloader, link)
  followTransactions(client, link)
}
