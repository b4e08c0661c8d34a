// What Vercel's runtime tells the request that is running.

interface RequestContext {
  waitUntil?(work: Promise<unknown>): void
  deadline?: string | number
}

const KEY = Symbol.for('@vercel/request-context')

export function vercelContext(): RequestContext | undefined {
  return (globalThis as { [KEY]?: { get?(): RequestContext | undefined } })[KEY]?.get?.()
}

/** When the platform will end the request, in milliseconds since 1970. */
export function vercelDeadline(): number | undefined {
  const { deadline } = vercelContext() ?? {}
  return deadline ? Number(deadline) || Date.parse(String(deadline)) || undefined : undefined
}
