import { guarded } from '../../platform/notices.js'
import { watchFetch } from '../fetch.js'
import { watchPg } from './pg.js'
import { watchPostgresJs } from './postgres-js.js'
import { watchPrisma } from './prisma.js'

const DRIVERS = {
  pg: watchPg,
  'postgres.js': watchPostgresJs,
  Prisma: watchPrisma,
  fetch: watchFetch,
}

let watching = false

/** Hooks every driver. None is loaded by this: each is met when the app loads or uses it. */
export function watchDrivers(): void {
  if (watching) return
  watching = true
  for (const [name, watch] of Object.entries(DRIVERS)) guarded(`The ${name} hook`, watch)()
}
