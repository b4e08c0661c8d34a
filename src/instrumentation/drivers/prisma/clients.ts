// The way to a Prisma client. Its runtime may be bundled or an ES module, so there is no module to
// patch; it is no emitter, and since Prisma 6 its fields are defined, which runs no setter.
import { guarded } from '../../../platform/notices.js'
import { whenAssigned } from '../../patching/assignments.js'
import { PART, type Client } from './internals.js'

const isClient = (target: object): target is Client => Object.hasOwn(target, '_engineConfig')

let watched: ProxyConstructor | undefined

/** A client's constructor ends by putting a proxy around it. `Proxy` is replaced only until then. */
function meetAtItsProxy(meet: (client: Client) => void): void {
  const original = globalThis.Proxy
  if (original === watched) return
  const restore = (): void => {
    if (globalThis.Proxy === watched) globalThis.Proxy = original
  }
  const look = guarded(PART, (target: object) => {
    if (!isClient(target)) return
    restore()
    meet(target)
  })
  watched = new original(original, {
    construct(_, [target, handler]: [object, ProxyHandler<object>]) {
      const proxy = new original(target, handler)
      look(target)
      return proxy
    },
  })
  globalThis.Proxy = watched
  // The constructor may throw.
  queueMicrotask(restore)
}

/** Calls `meet` with each client as its constructor ends, unless it runs on an adapter alone. */
export function whenClientIsMade(meet: (client: Client) => void): void {
  const begin = guarded(PART, () =>
    meetAtItsProxy((client) => {
      const { _engineConfig: config, _engine: engine } = client
      if (!config.adapter || engine.name !== 'ClientEngine') meet(client)
    }),
  )

  // Up to Prisma 6, the constructor reads this option of Prisma's own tests, which no app sets.
  whenAssigned(PART, Object.prototype, 'allowTriggerPanic', () => {})
  Reflect.defineProperty(Object.prototype, 'allowTriggerPanic', { get: () => void begin() })

  // In Prisma 7 it assigns this, to an object that inherits the engine's settings.
  whenAssigned<Client['_engineConfig']>(PART, Object.prototype, 'accelerateUtils', (config) => {
    if (!config.adapter) begin()
  })
}
