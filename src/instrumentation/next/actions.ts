import type { LiveRequest } from '../requests/live-request.js'
import { isActionPhase } from './server.js'

/** Where Next.js 16 and 15 keep the server-reference manifest that they are using. */
const MANIFESTS = [Symbol.for('next.server.manifests'), Symbol.for('next.server.action-manifests')]

/** What the compiler calls an inline action, and an export that has no name. */
const NO_NAME = /^(\$\$RSC_|default$)/

interface Manifests {
  serverActionsManifest?: { node?: Record<string, { exportedName?: unknown } | undefined> }
}

export function exportedName(id: string): string | undefined {
  const shared = globalThis as Record<symbol, Manifests | undefined>
  for (const key of MANIFESTS) {
    const name = shared[key]?.serverActionsManifest?.node?.[id]?.exportedName
    if (typeof name === 'string' && !NO_NAME.test(name)) return name
  }
  return undefined
}

/**
 * The server action that the running code belongs to. An inline action has no name here, and
 * neither has one that a form posts without JavaScript, because its id is in the body.
 */
export function runningAction(request: LiveRequest): { name?: string } | undefined {
  if (!isActionPhase(request)) return undefined
  // The client's header is only ever a key: the name comes from the build.
  const id = request.incoming?.headers['next-action']
  return { name: typeof id === 'string' ? exportedName(id) : undefined }
}
