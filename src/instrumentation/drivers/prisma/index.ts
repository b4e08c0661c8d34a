// With a driver adapter and no Rust engine, Prisma's statements pass a driver that counts them.
// Everywhere else they are out of sight, so its operations are counted.
import { wrapMethod } from '../../patching/modules.js'
import { cannotObserve } from '../unobserved.js'
import { expectNoStatements, watchForBlindness } from './blindness.js'
import { whenClientIsMade } from './clients.js'
import type { Client, DataLoader } from './internals.js'
import { countOperations } from './operations.js'
import { traceClient, traceGlobally } from './tracing.js'

const KNOWN_MAJORS = [5, 6, 7]

/** Missing if the client is not one that can be followed. */
function loaderOf(client: Client): DataLoader | undefined {
  const loader = (client._requestHandler ?? client._fetcher)?.dataloader
  const { singleLoader, batchLoader } = loader?.options ?? {}
  const isKnown = KNOWN_MAJORS.includes(parseInt(client._clientVersion))
  return isKnown && singleLoader && batchLoader && client._tracingHelper ? loader : undefined
}

function beforeEachOperation(client: Client, act: () => void): void {
  wrapMethod(client, '_request', (request) => {
    return function (this: Client, ...args) {
      act()
      return request.apply(this, args)
    }
  })
}

function meet(client: Client): void {
  beforeEachOperation(client, expectNoStatements)
  const loader = loaderOf(client)
  if (loader) {
    countOperations(client, loader)
    traceClient(client)
  } else {
    const name = `Prisma ${client._clientVersion}`
    beforeEachOperation(client, () =>
      cannotObserve(name, 'The versions that are known are 5, 6 and 7.'),
    )
  }
}

export function watchPrisma(): void {
  watchForBlindness()
  traceGlobally()
  whenClientIsMade(meet)
}
