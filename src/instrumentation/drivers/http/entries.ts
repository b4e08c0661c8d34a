// Some clients send their request from a promise that nobody awaits, where no stack leads back to the
// app. For those, one is taken where the app enters the client. axios and the AWS SDK need none.
import { captureStack } from '../../call-sites/stacks.js'
import { whenAssigned } from '../../patching/assignments.js'
import { whenConstructed, type Methods } from '../../patching/emitters.js'
import { wrapMethod } from '../../patching/modules.js'
import { liveScope, scopes, type Scope } from '../../requests/scope.js'

type Method = (this: { retryCount?: number }, ...args: unknown[]) => unknown

// Not in the scope itself, as a query that runs in one of the client's events has its own caller.
const entries = new WeakMap<Scope, Error>()
const patched = new WeakSet<object>()

export function entryOf(scope: Scope): Error | undefined {
  return entries.get(scope)
}

function noteEntries(prototype: Methods, name: string): void {
  if (patched.has(prototype)) return
  patched.add(prototype)
  wrapMethod(prototype as Record<string, Method>, name, (enter) => {
    return function (...args) {
      const scope = liveScope()
      // got enters itself for a retry, from a timer that has kept the first attempt's scope.
      if (!scope || this.retryCount) return enter.apply(this, args)
      const inner = { ...scope }
      entries.set(inner, captureStack())
      return scopes.run(inner, () => enter.apply(this, args))
    }
  })
}

export function watchEntries(): void {
  whenConstructed('The got hook', ['flush', '_makeRequest', '_beforeError'], (request) =>
    noteEntries(request, 'flush'),
  )
  whenAssigned('The Stripe hook', Object.prototype, '_requestSender', (_client, sender) => {
    if (sender) noteEntries(Object.getPrototypeOf(sender) as Methods, '_request')
  })
}
