// Next.js notes on its stores that a render has asked for request data. It does so inside the app's
// call, so a setter there has that call on its stack. A production server notes nothing.
import type { AsyncLocalStorage } from 'node:async_hooks'
import type { DynamicCause } from '../../model/lost-cache.js'
import { guarded } from '../../platform/notices.js'
import { captureStack } from '../call-sites/stacks.js'
import { whenLoaded, wrapMethod } from '../patching/modules.js'
import { isAfterPhase, UNIT_STORAGE, WORK_STORAGE } from './server.js'

const PART = 'Following dynamic calls'
const FUNCTION = /^(cookies|headers|connection|unstable_noStore)(\(\))?$/

export interface DynamicCall {
  cause: DynamicCause
  stack: Error
}

interface Store {
  route?: string
  type?: string
  phase?: string
}

/** Calls `listener` whenever `field` is set on a store of that storage. */
function watchField(
  [file, name]: [file: string, name: string],
  field: string,
  listener: (store: Store, value: unknown) => void,
): void {
  const watched = new WeakSet<Store>()
  const tell = guarded(PART, listener)
  const watch = guarded(PART, (store: Store) => {
    watched.add(store)
    let value: unknown = Reflect.get(store, field)
    Object.defineProperty(store, field, {
      configurable: true,
      enumerable: true,
      get: () => value,
      set(given: unknown) {
        value = given
        if (given) tell(store, given)
      },
    })
  })
  whenLoaded(PART, file, ({ exports }) =>
    wrapMethod(exports[name] as AsyncLocalStorage<Store>, 'run', (run) => {
      return function (this: unknown, ...args: [Store | undefined, ...unknown[]]) {
        if (args[0] && !watched.has(args[0])) watch(args[0])
        return Reflect.apply(run, this, args)
      } as typeof run
    }),
  )
}

/** `undefined` where the route's config chose it. A description may hold a URL, so none is passed on. */
export function causeIn(description: string): DynamicCause | undefined {
  const name = FUNCTION.exec(description)?.[1]
  if (name) return `${name}()` as DynamicCause
  if (/^(no-store|revalidate: 0) fetch /.test(description)) return 'fetch'
  if (/^revalidate: 0 configured|dynamic = /.test(description)) return undefined
  if (description.includes('configured with methods')) return 'methods'
  const [, object, property] = /^(request|nextUrl)\.(\w+)$/.exec(description) ?? []
  if (property) return `request.${object === 'nextUrl' ? 'nextUrl.' : ''}${property}`
  return description.includes('searchParams') ? 'searchParams' : 'unknown'
}

/** For the build. Without a `call`, the route is dynamic on purpose. */
export function watchBailouts(listener: (route: string, call?: DynamicCall) => void): void {
  watchField([WORK_STORAGE, 'workAsyncStorage'], 'dynamicUsageDescription', ({ route }, text) => {
    if (!route || isAfterPhase()) return
    const cause = causeIn(String(text))
    listener(route, cause && { cause, stack: captureStack() })
  })
}

/** The dev server does not say what was called, but its functions keep their names. */
function causeOnStack(): DynamicCause {
  const { prepareStackTrace } = Error
  Error.prepareStackTrace = (_error, sites) => sites.map((site) => site.getFunctionName())
  try {
    const names = captureStack().stack as unknown as (string | null)[]
    const marking = names.findIndex((name) => /^(trackDynamic|markCurrentScope)/.test(name ?? ''))
    const name = FUNCTION.exec(names[marking + 1] ?? '')?.[1]
    if (name) return `${name}()` as DynamicCause
    return names[marking] === 'markCurrentScopeAsDynamic' ? 'fetch' : 'unknown'
  } finally {
    Error.prepareStackTrace = prepareStackTrace
  }
}

/** For the dev server, which notes it of pages only, and not of `searchParams`. */
export function watchDynamicRenders(listener: (describe: () => DynamicCall) => void): void {
  const describe = (): DynamicCall => ({ cause: causeOnStack(), stack: captureStack() })
  watchField([UNIT_STORAGE, 'workUnitAsyncStorage'], 'usedDynamic', ({ type, phase }) => {
    if (type === 'request' && phase === 'render') listener(describe)
  })
}
