import type { Emit } from '../../model/record.js'
import { guarded } from '../../platform/notices.js'
import { watchGraphql } from '../operations/graphql.js'
import { watchReturnedQueries } from '../operations/kept-frames.js'
import { watchTrpc } from '../operations/trpc.js'
import { watchFetch } from './http/fetch.js'
import { watchNodeHttp } from './http/node-http.js'
import { watchKnex } from './knex.js'
import { watchMongodb } from './mongodb/index.js'
import { watchMysql2 } from './mysql2.js'
import { watchIoredis } from './ioredis.js'
import { watchNeonSockets } from './neon-sockets.js'
import { watchNodeRedis } from './node-redis.js'
import { watchProtocols } from './over-http/index.js'
import { watchPayload } from './payload.js'
import { watchPg } from './pg.js'
import { watchPostgresJs } from './postgres-js.js'
import { watchPrisma } from './prisma/index.js'
import { watchSockets } from './sockets/watch.js'
import { watchSqlite } from './sqlite.js'
import { sendUnobservedTo, watchUnobserved } from './unobserved.js'

const DRIVERS = {
  pg: watchPg,
  'Neon WebSocket': watchNeonSockets,
  'postgres.js': watchPostgresJs,
  Prisma: watchPrisma,
  Payload: watchPayload,
  mysql2: watchMysql2,
  knex: watchKnex,
  SQLite: watchSqlite,
  MongoDB: watchMongodb,
  ioredis: watchIoredis,
  'node-redis': watchNodeRedis,
  tRPC: watchTrpc,
  GraphQL: watchGraphql,
  'returned query': watchReturnedQueries,
  'unobserved driver': watchUnobserved,
  'database socket': watchSockets,
  'HTTP database': watchProtocols,
  fetch: watchFetch,
  'node:http': watchNodeHttp,
}

let watching = false

/**
 * Hooks every driver. None is loaded by this: each is met when the app loads or uses it. `emit` is
 * told of those that cannot be observed.
 */
export function watchDrivers(emit?: Emit): void {
  if (emit) sendUnobservedTo(emit)
  if (watching) return
  watching = true
  for (const [name, watch] of Object.entries(DRIVERS)) guarded(`The ${name} hook`, watch)()
}
