import { defineRule } from '../rule.js'
import { explainFailure } from '../../advice/failures.js'

export const prerenderError = defineRule({
  id: 'prerender-error',
  on: 'failure',
  severity: 'error',
  finds: 'A page fails in `next build`, or later when it is revalidated.',
  why: 'The dev server renders every page for a request. The build has none, so code that always worked meets a null session or an unreachable database.',
  wrong: `// app/layout.tsx, which also renders for /_not-found
const session = await getSession()
return <Header name={session.user.name} />`,
  right: `const session = await getSession()
return <Header name={session?.user.name} />`,
  defaults: {},
  options: {},

  *check(failure) {
    if (failure.during === 'prerender')
      yield explainFailure(failure, `Prerendering ${failure.route}`)
  },
})
