// In dev, React knows which element made the component that is running, and where each was written.
// `captureOwnerStack()` tells part of it: it leaves out an element that was made after an await.
import { guarded } from '../../platform/notices.js'
import { whenLoaded } from '../patching/modules.js'

const PART = 'Following components'
const INTERNALS = '__SERVER_INTERNALS_DO_NOT_USE_OR_WARN_USERS_THEY_CANNOT_UPGRADE'
const MAX_OWNERS = 50

/** A server component as it renders. `debugStack` was taken where its element was made. */
export interface Owner {
  owner?: Owner | null
  debugStack?: Error | null
}

interface Internals {
  A?: { getOwner?(): Owner | null } | null
}

const copies = new Set<Internals>()

export function followOwners(): void {
  whenLoaded(PART, /\/app-page[\w-]*\.runtime\.dev\.js$/, ({ exports }) => {
    const internals = exports.vendored?.['react-rsc']?.React?.[INTERNALS] as Internals | undefined
    if (internals) copies.add(internals)
  })
}

const askReact = guarded(PART, (): Owner | undefined =>
  Array.from(copies, ({ A: dispatcher }) => dispatcher?.getOwner?.() ?? undefined).find(Boolean),
)

/** Production has none. */
export function currentOwner(): Owner | undefined {
  return copies.size > 0 ? askReact() : undefined
}

/** The lines that made a component and its parents, as one stack. */
export function stackOfOwner(innermost: Owner): Error {
  const stacks: unknown[] = []
  const { prepareStackTrace } = Error
  // React reads these too, and expects V8's plain form, which a first reader decides for all.
  Error.prepareStackTrace = (error, sites) => [error, ...sites].join('\n    at ')
  try {
    let owner: Owner | null | undefined = innermost
    for (; owner && stacks.length < MAX_OWNERS; owner = owner.owner)
      stacks.push(owner.debugStack?.stack)
  } finally {
    Error.prepareStackTrace = prepareStackTrace
  }
  return { name: 'Error', message: '', stack: stacks.join('\n') }
}
