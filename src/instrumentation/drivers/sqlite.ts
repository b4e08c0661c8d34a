import type { Target } from '../../model/call.js'
import { guarded } from '../../platform/notices.js'
import { parseStatement } from '../../sql/statement.js'
import { whenLoaded, wrapMethod } from '../patching/modules.js'
import { LiveCall } from '../calls/live-call.js'
import { liveScope, type Scope } from '../requests/scope.js'

const PART = 'The SQLite driver hook'

type Method = (this: object, ...args: unknown[]) => unknown
type Methods = Record<string, Method>

interface Prepared {
  sql: string
  database: Target
}

const databases = new WeakMap<object, Target>()
const statements = new WeakMap<object, Prepared>()
const patched = new WeakSet<object>()
let opened = 0
/** libsql's `all` calls its own `iterate`. */
let isRunning = false

function preparedOf(driver: string, connection: object, sql: unknown): Prepared | undefined {
  if (!databases.has(connection))
    databases.set(connection, { driver, system: 'sqlite', id: `sqlite ${++opened}` })
  return typeof sql === 'string' ? { sql, database: databases.get(connection)! } : undefined
}

const begin = guarded(PART, (scope: Scope, { sql, database }: Prepared, args: unknown[]) => {
  const query = new LiveCall(scope)
  query.describe(database, parseStatement(sql, 'sqlite'), args.flat())
  return query
})

const end = guarded(PART, (query: LiveCall, result: unknown, failed: boolean) => {
  const rows = Array.isArray(result)
    ? result.length
    : ((result as { changes?: number } | undefined)?.changes ?? (result ? 1 : 0))
  query.returned(result)
  query.end(Number(rows) || 0, failed, true)
  query.noteCaller()
})

function follow(prepared: Prepared | undefined, args: unknown[], run: () => unknown): unknown {
  const scope = isRunning ? undefined : liveScope()
  const query = scope && prepared && begin(scope, prepared, args)
  if (!query) return run()
  let result: unknown
  let failed = true
  isRunning = true
  try {
    result = run()
    failed = false
    return result
  } finally {
    isRunning = false
    end(query, result, failed)
  }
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

function patchDatabase(driver: string, prototype: Methods): void {
  wrapMethod(prototype, 'prepare', (prepare) => {
    return function (...args) {
      const statement = prepare.apply(this, args) as object
      const prepared = preparedOf(driver, this, args[0])
      if (prepared) remember(statement, prepared)
      return statement
    }
  })
  wrapMethod(prototype, 'exec', (exec) => {
    return function (...args) {
      return follow(preparedOf(driver, this, args[0]), [], () => exec.apply(this, args))
    }
  })
}

/** better-sqlite3, and libsql, which `@libsql/client` uses for files. Both block while they run. */
export function watchSqlite(): void {
  whenLoaded(PART, '/better-sqlite3/lib/database.js', ({ exports }) =>
    patchDatabase('better-sqlite3', exports.prototype),
  )
  whenLoaded(PART, '/libsql/index.js', ({ exports }) => patchDatabase('libsql', exports.prototype))
}
