import { addProtocol } from '../http/exchange.js'
import { hrana } from './hrana.js'
import { watchLibsqlClient } from './libsql-client.js'
import { neon } from './neon.js'
import { planetscale } from './planetscale.js'
import { postgrest } from './postgrest.js'
import { upstash } from './upstash.js'

const PROTOCOLS = {
  Neon: neon,
  PostgREST: postgrest,
  Upstash: upstash,
  libsql: hrana,
  PlanetScale: planetscale,
}

/** Databases whose drivers speak HTTP. */
export function watchProtocols(): void {
  for (const [name, protocol] of Object.entries(PROTOCOLS)) addProtocol(name, protocol)
  watchLibsqlClient()
}
