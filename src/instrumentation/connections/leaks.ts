// Finds the connections that stay checked out, unused, after their requests.
import type { App } from '../../model/app.js'
import type { LeakRecord } from '../../model/connections.js'
import type { Location } from '../../model/finding.js'
import type { Emit } from '../../model/record.js'
import type { Steps } from '../../model/steps.js'
import { readSourceFile } from '../../platform/source-file.js'
import type { Locator } from '../call-sites/locator.js'
import { libraryAmong } from '../call-sites/packages.js'
import { holds, lookAgainAt, type Hold } from './holds.js'
import { isAtModuleLevel, isReleasedFinally, staysLocal } from './intent.js'

interface Checkout {
  location?: Location
  name?: string
  /** The lines of its callers too. */
  lines: Location[]
  /** The dependency that took it. What the app's line then holds is no connection. */
  library?: string
}

interface Suspect {
  hold: Hold
  statements: number
  /** On the watch's clock. */
  unusedSince: number
  isDue?: boolean
  checkout?: Checkout
  isTold?: boolean
}

/** Runs steps with pauses for the app. */
async function complete<Result>(steps: Steps<Result>): Promise<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value
    await new Promise(setImmediate)
  }
}

function areAlike(a: Suspect, b: Suspect): boolean {
  const [here, there] = [a.checkout?.location, b.checkout?.location]
  const isSameLine = here?.file === there?.file && here?.line === there?.line
  return isSameLine && a.hold.lender === b.hold.lender && a.hold.route === b.hold.route
}

function recordOf(alike: Suspect[]): LeakRecord {
  const { hold, checkout } = alike[0]!
  return {
    type: 'leak',
    route: hold.route,
    driver: hold.lender!.driver,
    name: checkout?.name,
    count: alike.length,
    poolSize: hold.lender!.size,
    inTransaction: hold.transaction !== undefined,
    statement: hold.statement,
    location: checkout?.location,
  }
}

/** Returns what looks at the holds, given the time on the watch's clock. */
export function createLeakFinder(
  app: App,
  locator: Locator,
  emit: Emit,
  idleMs: number,
): (clock: number) => Promise<void> {
  const known = new WeakMap<Hold, Suspect>()

  function* checkoutOf({ callSite = [] }: Hold): Steps<Checkout> {
    const { location, packages } = yield* locator.locate(callSite)
    const { callers = [] } = yield* locator.trace(callSite)
    const lines = location ? [location, ...callers] : []
    return { location, name: callers[0]?.name, lines, library: libraryAmong(packages) }
  }

  function passes(test: typeof staysLocal, at: Location | undefined): boolean {
    const source = at && readSourceFile(app.dir, at.file)
    return source !== undefined && test(source, at!.line)
  }

  function suspectsAt(clock: number): Suspect[] {
    return [...holds].flatMap(([connection, hold]) => {
      const { request, statements, lender } = hold
      if (!request.finished || !hold.isCheckout || hold.isKept || hold.duties > 0) return []
      if (lender!.isBusy(connection)) {
        known.delete(hold)
        return []
      }
      const suspect = known.get(hold) ?? { hold, statements, unusedSince: clock }
      known.set(hold, suspect)
      // Work that outlives its request, and comes back to the connection, has it on purpose.
      if (suspect.statements !== statements) hold.isKept = true
      return hold.isKept ? [] : suspect
    })
  }

  /** One connection may be a client that the app keeps. It is a leak once it has company, or cannot be reached. */
  function isLeak(due: Suspect[]): boolean {
    const { hold, checkout } = due[0]!
    if (checkout!.lines.some((at) => passes(isAtModuleLevel, at))) return false
    // Work that outlives its request is still inside that `try`.
    if (passes(isReleasedFinally, checkout!.location)) return false
    if (due.length > 1 || hold.transaction !== undefined) return true
    return !checkout!.library && passes(staysLocal, checkout!.location)
  }

  return async (clock) => {
    const suspects = suspectsAt(clock)
    const fresh = suspects.filter((one) => !one.isDue && clock - one.unusedSince >= idleMs)
    if (fresh.length === 0) return
    for (const suspect of fresh) suspect.isDue = true
    for (const suspect of suspects) {
      const { callSite, route } = suspect.hold
      if (!callSite) lookAgainAt(route)
      suspect.checkout ??= await complete(checkoutOf(suspect.hold))
    }
    const held = new Set(holds.values())
    for (const suspect of fresh) {
      if (suspect.isTold || !held.has(suspect.hold)) continue
      const alike = suspects.filter((other) => held.has(other.hold) && areAlike(suspect, other))
      if (!isLeak(alike.filter(({ isDue }) => isDue))) continue
      for (const one of alike) one.isTold = true
      emit(recordOf(alike))
    }
  }
}
