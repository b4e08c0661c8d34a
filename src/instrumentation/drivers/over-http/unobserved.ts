import type { Protocol } from '../http/exchange.js'
import { cannotObserve } from '../unobserved.js'

const BY_URL = {
  PlanetScale: /\/psdb\.v1alpha1\.Database\//,
  'libsql over HTTP': /\/v[23](-protobuf)?\/pipeline$/,
}

/** Leaves every call to be counted as the fetch that it is. */
export const unobserved: Protocol = ({ url, header }) => {
  for (const [driver, pattern] of Object.entries(BY_URL))
    if (pattern.test(url.pathname)) cannotObserve(driver)
  if (header('upstash-telemetry-sdk')?.includes('redis')) cannotObserve('Upstash Redis')
  return undefined
}
