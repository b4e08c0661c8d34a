const CONTEXTS = Symbol.for('@next/router-server-methods')

export interface RunningConfig {
  basePath?: string
  allowedDevOrigins?: string[]
}

/** The config that Next's own server runs with. Empty until it has started, and on other hosts. */
export function runningConfig(): RunningConfig {
  const contexts = (globalThis as { [CONTEXTS]?: Record<string, { nextConfig?: RunningConfig }> })[
    CONTEXTS
  ]
  return Object.values(contexts ?? {})[0]?.nextConfig ?? {}
}
