import { addProtocol } from '../http/exchange.js'
import { neon } from './neon.js'
import { unobserved } from './unobserved.js'

const PROTOCOLS = { Neon: neon, 'unobserved driver': unobserved }

/** Databases whose drivers speak HTTP. */
export function watchProtocols(): void {
  for (const [name, protocol] of Object.entries(PROTOCOLS)) addProtocol(name, protocol)
}
