import { matcherOf, takesIn } from '../../analysis/project/matcher.js'
import { definitionOf, exportOf, type Definition } from '../../analysis/project/exports.js'
import { defineSourceRule } from './rule.js'
import { scheduledRoutes } from '../../analysis/project/scheduled-routes.js'
import { bindingOf, importOf, namesIn } from '../../analysis/syntax/bindings.js'
import { referencesTo, wordsIn } from '../../analysis/syntax/patterns.js'
import { findAll, isFunction } from '../../analysis/syntax/walk.js'

const A_CHECK =
  /^(headers|cookies)$|CRON|^x-|authori[sz]|authenticat|auth(?![a-z])|[sS]ignature|^verify|[sS]ession/m

/** Whether a function, or one that it calls, looks at who is asking. */
function mayCheck({ file, node }: Definition, depth: number): boolean {
  if (A_CHECK.test(wordsIn(node))) return true
  return findAll(node, 'CallExpression').some(({ callee }) => {
    const called =
      depth < 2 && callee.type === 'Identifier' ? definitionOf(file, callee) : undefined
    if (called) return mayCheck(called, depth + 1)
    return /auth|cron|guard|secur/i.test(importOf(callee)?.source ?? '')
  })
}

export const cronUnauthenticated = defineSourceRule({
  id: 'cron-unauthenticated',
  severity: 'warn',
  finds: "A route that Vercel's config schedules has no check at all of who calls it.",
  why: 'The route is public. Anyone can run the job as often as they like, at your cost.',
  wrong: `export async function GET() {
  await sendReminders()
  return new Response('done')
}`,
  right: `export async function GET(request) {
  const secret = process.env.CRON_SECRET
  if (!secret || request.headers.get('authorization') !== \`Bearer \${secret}\`) {
    return new Response(null, { status: 401 })
  }
  await sendReminders()
  return new Response('done')
}`,
  silentOn:
    'A check in a wrapper, a helper or the proxy; any use of the request; routes that are not scheduled; private function targets.',

  *checkProject(project) {
    const { proxy } = project
    for (const { job, entry } of scheduledRoutes(project).jobs) {
      if (entry?.kind !== 'route' || job.isPrivate) continue
      if (
        proxy &&
        takesIn(matcherOf(proxy), job.path) !== false &&
        /CRON|authorization/i.test(wordsIn(proxy.program))
      )
        continue
      const handler = exportOf(entry.file, entry.router === 'pages' ? 'default' : job.method)
      if (!handler || !isFunction(handler.node) || mayCheck(handler, 0)) continue
      const usesRequest = namesIn(handler.node.params[0]).some(
        (id) => referencesTo(bindingOf(id)!).length > 0,
      )
      if (usesRequest) continue
      yield {
        message: `${job.path} is scheduled, and anyone can call it`,
        route: entry.route,
        file: handler.file,
        at: handler.node,
        fix: 'set CRON_SECRET, and answer 401 unless it is set and the Authorization header is `Bearer` followed by it.',
      }
    }
  },
})
