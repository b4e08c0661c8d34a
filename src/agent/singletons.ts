import { listenToErrors, type ErrorContext } from '../api/on-request-error.js'
import { watchConstructions } from '../instrumentation/constructions/index.js'
import { describeFailure } from '../instrumentation/requests/failures.js'
import { liveScope } from '../instrumentation/requests/scope.js'
import { routeOfAppPath } from '../urls/route-pattern.js'
import { guarded } from '../platform/notices.js'
import type { Agent } from './agent.js'

export function startSingletons({ app, locator, emit }: Agent): void {
  watchConstructions(app, locator, emit)
  listenToErrors(
    guarded('onRequestError', (error: unknown, context: ErrorContext | undefined) => {
      const route = liveScope()?.request.route?.pattern ?? routeOfAppPath(context?.routePath ?? '/')
      const failure = describeFailure(
        context?.revalidateReason ? 'prerender' : 'request',
        route,
        error,
      )
      // Of any other error, Next.js has printed all that is known.
      if (failure.cause) emit(failure)
    }),
  )
}
