import { defineRule } from '../rule.js'
import { explainFailure } from '../../advice/failures.js'

export const requestError = defineRule({
  id: 'request-error',
  on: 'failure',
  severity: 'error',
  finds:
    'A request fails for a cause that is known. It needs `onRequestError` exported from `instrumentation.ts`.',
  why: 'In production, Next.js prints a digest and a position in a bundle. The line and the cause are what you need.',
  wrong: `const session = await auth()
return <p>{session.user.name}</p>`,
  right: `const session = await auth()
if (!session) redirect('/login')
return <p>{session.user.name}</p>`,
  silentOn: 'Errors of no known cause, notFound() and redirect().',
  defaults: {},
  options: {},

  *check(failure) {
    // Of a null that is no session, the error's own message says more than a rule could.
    if (failure.during === 'request' && failure.cause !== 'null-value')
      yield explainFailure(failure, failure.route)
  },
})
