// What a serverless platform tells the request that is running.

interface RequestContext {
  waitUntil?: (work: Promise<unknown>) => void
  deadline?: string | number
}

/** Vercel's, and the one that Next.js offers to other platforms. */
const KEYS = [Symbol.for('@vercel/request-context'), Symbol.for('@next/request-context')] as const
const shared = globalThis as Record<symbol, { get?(): RequestContext | undefined } | undefined>

function current(): RequestContext | undefined {
  return shared[KEYS[0]]?.get?.() ?? shared[KEYS[1]]?.get?.()
}

export function platformWaitUntil(): RequestContext['waitUntil'] {
  const context = current()
  return context?.waitUntil?.bind(context)
}

const watched = new WeakSet<RequestContext>()

/**
 * Tells `listener` of what is given to the platform's `waitUntil` from now on, as by the one of
 * `@vercel/functions`. A platform that makes a new context for every caller cannot be followed.
 */
export function watchPlatformWaitUntil(listener: (work: Promise<unknown>) => void): void {
  const context = current()
  const waitUntil = context?.waitUntil
  if (!context || !waitUntil || watched.has(context)) return
  watched.add(context)
  Reflect.set(context, 'waitUntil', (...args: Parameters<typeof waitUntil>) => {
    if (args[0] instanceof Promise) listener(args[0])
    return waitUntil.apply(context, args)
  })
}

/** When the platform will end the request, in milliseconds since 1970. */
export function platformDeadline(): number | undefined {
  const { deadline } = current() ?? {}
  return deadline ? Number(deadline) || Date.parse(String(deadline)) || undefined : undefined
}
