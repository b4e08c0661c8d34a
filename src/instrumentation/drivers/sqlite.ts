import type { Target } from '../../model/call.js'
import { moment, type Moment } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import { parseStatement } from '../../sql/statement.js'
import { whenLoaded, wrapMethod } from '../patching/modules.js'
import { LiveCall } from '../calls/live-call.js'
import { liveScope, type Scope } from '../requests/scope.js'
import { cannotObserve } from './unobserved.js'
import { checkVersion } from './versions.js'

const PART = 'The SQLite driver hook'

type Method = (this: object, ...args: unknown[]) => unknown
type Methods = Record<string, Method>
type Origin = Pick<Target, 'generation'> & { driver: 'better-sqlite3' | 'libsql' }

interface Prepared {
  sql: string
  database: Target
}

interface Running {
  query: LiveCall
  /** When `libsql/promise` stopped waiting and began to read rows, which blocks. */
  readingSince?: Moment
}

const databases = new WeakMap<object, Target>()
const statements = new WeakMap<object, Prepared>()
const patched = new WeakSet<object>()
let opened = 0
/** libsql's `all` calls its own `iterate`. */
let running: Running | undefined

function preparedOf(origin: Origin, connection: object, sql: unknown): Prepared | undefined {
  if (!databases.has(connection))
    databases.set(connection, { ...origin, system: 'sqlite', id: `sqlite ${++opened}` })
  return typeof sql === 'string' ? { sql, database: databases.get(connection)! } : undefined
}

const begin = guarded(PART, (scope: Scope, { sql, database }: Prepared, args: unknown[]) => {
  const query = new LiveCall(scope)
  query.describe(database, parseStatement(sql, 'sqlite'), args.flat())
  query.queuesIn(database)
  return query
})

const end = guarded(PART, (query: LiveCall, result: unknown, failed: boolean, blocks: boolean) => {
  const rows = Array.isArray(result)
    ? result.length
    : ((result as { changes?: number } | undefined)?.changes ?? (result ? 1 : 0))
  query.returned(result)
  query.end(Number(rows) || 0, failed, blocks)
  query.noteCaller()
})

const noteCaller = guarded(PART, (query: LiveCall) => query.noteCaller())

async function settled(own: Running, pending: Promise<unknown>): Promise<unknown> {
  const { query } = own
  const startedAt = moment().at
  let result: unknown
  let failed = true
  noteCaller(query)
  try {
    result = await pending
    failed = false
    return result
  } finally {
    // While it waited, the process may have been busy with anything. The reading is all its own.
    const since = own.readingSince
    const mostlyRead = since !== undefined && moment().at - since.at > since.at - startedAt
    if (mostlyRead) query.notBefore(since)
    end(query, result, failed, mostlyRead)
  }
}

function followInner(outer: Running, result: unknown): unknown {
  const note = (): void => void (outer.readingSince = moment())
  if (result instanceof Promise) result.then(note, note)
  return result
}

function follow(prepared: Prepared | undefined, args: unknown[], run: () => unknown): unknown {
  if (running) return followInner(running, run())
  const scope = liveScope()
  const query = scope && prepared && begin(scope, prepared, args)
  if (!query) return run()
  const own = (running = { query })
  let result: unknown
  try {
    result = run()
  } catch (error) {
    end(query, undefined, true, true)
    throw error
  } finally {
    running = undefined
  }
  if (result instanceof Promise) return settled(own, result)
  end(query, result, false, true)
  return result
}

const remember = guarded(PART, (statement: object, prepared: Prepared) => {
  statements.set(statement, prepared)
  const prototype = Object.getPrototypeOf(statement) as Methods
  if (patched.has(prototype)) return
  patched.add(prototype)
  for (const name of ['run', 'get', 'all', 'iterate']) {
    wrapMethod(prototype, name, (run) => {
      return function (...args) {
        return follow(statements.get(this), args, () => run.apply(this, args))
      }
    })
  }
})

/** Returns whether the module exports a class of databases. */
function patchDatabase(origin: Origin, { exports, filename }: NodeJS.Module): boolean {
  const prototype = (exports?.Database ?? exports)?.prototype as Methods | undefined
  if (typeof prototype?.prepare !== 'function') return false
  if (patched.has(prototype)) return true
  patched.add(prototype)
  checkVersion(origin.driver, prototype, ['prepare', 'exec'], filename)
  wrapMethod(prototype, 'prepare', (prepare) => {
    return function (...args) {
      const made = prepare.apply(this, args) as object
      const prepared = preparedOf(origin, this, args[0])
      if (!prepared) return made
      const keep = (statement: object): object => (remember(statement, prepared), statement)
      return made instanceof Promise ? made.then(keep) : keep(made)
    }
  })
  wrapMethod(prototype, 'exec', (exec) => {
    return function (...args) {
      return follow(preparedOf(origin, this, args[0]), [], () => exec.apply(this, args))
    }
  })
  return true
}

/** better-sqlite3, and libsql, which `@libsql/client` uses for files. */
export function watchSqlite(): void {
  let isHooked = false
  const meet = (generation?: number) => (module: NodeJS.Module) => {
    if (patchDatabase({ driver: 'better-sqlite3', generation }, module)) isHooked = true
  }
  // Up to version 12, one file exports the class. From 13 on, each entry point makes its own.
  whenLoaded(PART, '/better-sqlite3/lib/database.js', meet())
  whenLoaded(PART, /\/better-sqlite3\/lib\/[^/]+\.js$/, meet(2))
  // The addon is loaded when the first database is opened.
  whenLoaded(PART, /\/better-sqlite3\/.*\.node$/, () => {
    if (!isHooked) cannotObserve('This version of better-sqlite3')
  })
  whenLoaded(PART, /\/node_modules\/libsql\/[^/]+\.js$/, (module) => {
    const generation = module.filename.endsWith('index.js') ? undefined : 2
    patchDatabase({ driver: 'libsql', generation }, module)
  })
}
