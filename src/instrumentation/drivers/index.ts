import { guarded } from '../../platform/notices.js'
import { watchGraphql } from '../operations/graphql.js'
import { watchReturnedQueries } from '../operations/kept-frames.js'
import { watchTrpc } from '../operations/trpc.js'
import { watchFetch } from './http/fetch.js'
import { watchNodeHttp } from './http/node-http.js'
import { watchMongodb } from './mongodb/index.js'
import { watchMysql2 } from './mysql2.js'
import { watchProtocols } from './over-http/index.js'
import { watchPayload } from './payload.js'
import { watchPg } from './pg.js'
import { watchPostgresJs } from './postgres-js.js'
import { watchPrisma } from './prisma.js'
import { watchRedis } from './redis.js'
import { watchSqlite } from './sqlite.js'
import { watchUnobserved } from './unobserved.js'

const DRIVERS = {
  pg: watchPg,
  'postgres.js': watchPostgresJs,
  Prisma: watchPrisma,
  Payload: watchPayload,
  mysql2: watchMysql2,
  SQLite: watchSqlite,
  Redis: watchRedis,
  MongoDB: watchMongodb,
  tRPC: watchTrpc,
  GraphQL: watchGraphql,
  'returned query': watchReturnedQueries,
  'unobserved driver': watchUnobserved,
  'HTTP database': watchProtocols,
  fetch: watchFetch,
  'node:http': watchNodeHttp,
}

let watching = false

/** Hooks every driver. None is loaded by this: each is met when the app loads or uses it. */
export function watchDrivers(): void {
  if (watching) return
  watching = true
  for (const [name, watch] of Object.entries(DRIVERS)) guarded(`The ${name} hook`, watch)()
}
