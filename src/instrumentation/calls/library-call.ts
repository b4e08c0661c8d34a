import { captureStack, type Operation } from '../call-sites/stacks.js'
import { scopes, type Scope } from '../requests/scope.js'

/** For a library that runs its statements later, where no stack leads back to the caller. */
export function inOperation(
  scope: Scope,
  orm: string | undefined,
  run: () => unknown,
): Promise<unknown> {
  const operation: Operation = { orm, wanted: [] }
  return traced(operation, scopes.run({ ...scope, operation }, run))
}

async function traced(operation: Operation, result: unknown): Promise<unknown> {
  try {
    return await result
  } finally {
    if (operation.wanted.length > 0) {
      const stack = captureStack()
      for (const callSite of new Set(operation.wanted)) callSite.unshift(stack)
    }
  }
}
