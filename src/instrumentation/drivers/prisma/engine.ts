// Where a client's operations go, and when each round trip can have begun there.
import type { Target } from '../../../model/call.js'
import { moment, type Moment } from '../../../platform/clock.js'
import { prismaPool } from '../../constructions/prisma-pool.js'
import { wrapMethod } from '../../patching/modules.js'
import { scopes } from '../../requests/scope.js'
import { overAccelerate } from './accelerate.js'
import type { Client } from './internals.js'
import type { Trip } from './trip.js'

const SYSTEMS: Record<string, string> = {
  postgres: 'postgresql',
  sqlserver: 'microsoft.sql_server',
}

let unnamed = 0

export class EngineLink {
  private readonly isRemote: boolean
  private known: { target: Target; poolSize: number } | undefined
  connected: Moment | undefined
  private running = 0
  private readonly waiting = new Set<Trip>()

  constructor(private readonly client: Client) {
    const engine = client._engine
    this.isRemote = engine.name === 'ClientEngine' || 'inlineSchemaHash' in engine
    if (this.isRemote) return
    wrapMethod(engine, 'start', (start) => () => {
      const started = start.call(engine)
      return this.connected ? started : started.then(() => void (this.connected ??= moment()))
    })
    // The native engine calls its adapter in the async context in which it was loaded.
    if (client._engineConfig.adapter)
      wrapMethod(
        engine,
        'loadEngine',
        (load) => () => scopes.run(undefined, () => load.call(engine)),
      )
  }

  get target(): Target {
    return this.settings().target
  }

  /** Runs `send`, so that what carries the trip is not counted as well. */
  carry<Result>(trip: Trip, send: () => Result): Result {
    if (this.isRemote) return overAccelerate(trip, send)
    return this.client._engineConfig.adapter ? scopes.run(undefined, send) : send()
  }

  /** The engine's pool is out of sight. This takes it for a queue, with one connection to a trip. */
  takeConnection(trip: Trip): void {
    if (this.running < this.settings().poolSize) this.running++
    else this.waiting.add(trip)
  }

  releaseConnection(trip: Trip): void {
    if (this.waiting.delete(trip)) return void (trip.sent = moment())
    const [next] = this.waiting
    if (!next) return void this.running--
    this.waiting.delete(next)
    next.sent = moment()
  }

  /** Not read before the first query: the URL may be in a variable that is set later. */
  private settings(): { target: Target; poolSize: number } {
    if (this.known) return this.known
    const { _engineConfig: config, _activeProvider: provider } = this.client
    const { url, max } = prismaPool(config)
    const target = {
      driver: this.isRemote ? 'prisma-accelerate' : 'prisma',
      system: SYSTEMS[provider] ?? provider,
      id: `prisma ${config.accelerateUrl ?? url ?? ++unnamed}`,
      generation: 2,
    }
    return (this.known = { target, poolSize: max ?? Infinity })
  }
}
