import { guarded } from '../../platform/notices.js'
import { whenAssigned } from '../patching/assignments.js'
import { classWith } from '../patching/emitters.js'
import { CLIENT_METHODS, patchClient, patchPool, POOL_METHODS, type Copy } from './pg.js'
import { cannotObserve } from './unobserved.js'

const PART = "The hook for Neon's WebSocket driver"
const NEON: Copy = { driver: 'neon', generation: 2 }
/** Where a WebSocket is opened: by the `ws` package, and by Node's own. */
const CHANNELS = ['http.client.request.start', 'undici:request:create']

interface Upgrade {
  path: string
  host?: string
  origin?: unknown
}

/** Neon's HTTP driver asks for `/sql` instead. */
const look = guarded(PART, (message: unknown) => {
  const { path, host, origin } = (message as { request: Upgrade }).request
  if (path === '/v2' && /\.neon\.tech\b/.test(host ?? String(origin)))
    cannotObserve("This version of Neon's WebSocket driver", 'Its neon() function can, as can pg.')
})

/**
 * Neon's `Pool` and `Client`. They extend a copy of pg that has an event emitter of its own, and
 * Next.js bundles them. So each is met by a field that pg's constructors assign. By then, the
 * classes of pg itself have been patched under their own name.
 */
export function watchNeonSockets(): void {
  const { subscribe, unsubscribe } = process.getBuiltinModule('node:diagnostics_channel')
  for (const channel of CHANNELS) subscribe(channel, look)

  whenAssigned(PART, Object.prototype, '_connectionError', (client) => {
    const found = 'neonConfig' in client && classWith(client, CLIENT_METHODS)
    if (!found) return
    patchClient(found, NEON)
    for (const channel of CHANNELS) unsubscribe(channel, look)
  })
  whenAssigned(PART, Object.prototype, '_endCallback', (pool) => {
    const found = classWith(pool, POOL_METHODS)
    if (found) patchPool(found, NEON)
  })
}
