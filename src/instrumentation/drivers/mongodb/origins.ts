// The driver and Mongoose send a command several awaits after they were called, when a function that
// returned their promise is on no stack. So the stack is taken at the call, and goes along with it.
import type { OrmCall } from '../../../model/site.js'
import type { Hints } from '../../../mongodb/filters.js'
import { captureStack } from '../../call-sites/stacks.js'
import { scopes, type LibraryCall, type Scope } from '../../requests/scope.js'

export const PART = 'The MongoDB driver hook'

export type Method = (this: never, ...args: unknown[]) => unknown

/** The app's call that a command is sent for. */
export interface Origin extends Hints {
  caller: Error
  call: LibraryCall
  collection: string | undefined
  /** Its cursor is read to the end at once. */
  readsAll?: boolean
  /** Mongoose is filling in references, so the queries that it builds are part of this call. */
  populates?: boolean
  /** Stands for all that this call populates, be that once or for each document of a cursor. */
  populating?: LibraryCall
}

const origins = new WeakMap<Scope, Origin>()

export function newOrigin(orm: OrmCall, collection?: string, caller = captureStack()): Origin {
  return { caller, call: { orm, wanted: [] }, collection }
}

export const originIn = (scope: Scope): Origin | undefined => origins.get(scope)

export function runFrom<Result>(
  scope: Scope,
  origin: Origin | undefined,
  run: () => Result,
): Result {
  if (!origin || origin === origins.get(scope)) return run()
  const inner = { ...scope }
  origins.set(inner, origin)
  return scopes.run(inner, run)
}

/** For the work of the library itself, which is no request's although one has set it off. */
export function outsideRequests(method: Method): Method {
  return function (...args) {
    return scopes.run(undefined, () => method.apply(this, args))
  }
}

/** The scope of a command. A library above this one, such as Payload, keeps its say. */
export function scopeOfCommand(scope: Scope, origin: Origin | undefined): Scope {
  if (!origin) return scope
  return { ...scope, caller: origin.caller, libraryCall: scope.libraryCall ?? origin.call }
}

/** Gives the caller's stack to whatever has asked for one since. */
export function showCaller(origin: Origin | undefined): void {
  for (const stacks of origin?.call.wanted.splice(0) ?? [])
    if (stacks.length === 0) stacks.push(origin!.caller)
}
