// Drivers that are recognised but not followed. Each is named once, so that silence means health.
import { guarded, notice } from '../../platform/notices.js'
import { whenConstructed } from '../patching/emitters.js'
import { whenLoaded } from '../patching/modules.js'

const PART = 'Recognising drivers'

const BY_FILE = {
  sqlite3: '/sqlite3/lib/sqlite3.js',
}

const BY_METHODS: Record<string, [string, ...string[]]> = {
  'The mysql package': ['query', '_implyConnect'],
  'The mariadb package': ['query', 'batch', 'importFile'],
  'SQL Server': ['execSql', 'callProcedure'],
}

export function cannotObserve(driver: string, more = ''): void {
  notice(`${driver} cannot be observed, so its queries are not checked. ${more}`.trim())
}

/** Neon's Pool and Client open a WebSocket at `/v2`, through the `ws` package or Node's own. */
function watchNeonSockets(): void {
  const { subscribe } = process.getBuiltinModule('node:diagnostics_channel')
  const look = guarded(PART, (message: unknown) => {
    const { request } = message as {
      request: { path: string; upgrade?: unknown; getHeader?(name: string): unknown }
    }
    if (request.path === '/v2' && (request.getHeader?.('upgrade') ?? request.upgrade)) {
      cannotObserve("Neon's WebSocket driver", 'Its neon() function can, as can pg.')
    }
  })
  for (const channel of ['http.client.request.start', 'undici:request:create'])
    subscribe(channel, look)
}

export function watchUnobserved(): void {
  watchNeonSockets()
  for (const [driver, file] of Object.entries(BY_FILE))
    whenLoaded(PART, file, () => cannotObserve(driver))
  for (const [driver, methods] of Object.entries(BY_METHODS))
    whenConstructed(PART, methods, () => cannotObserve(driver))
}
