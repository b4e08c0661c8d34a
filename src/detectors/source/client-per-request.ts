import { CLIENT_HINT } from '../../analysis/clients.js'
import { clientPerRequest as atRunTime } from '../singletons/client-per-request.js'
import { perRequestAdvice } from '../../advice/singletons.js'
import { surelyConnects } from '../../analysis/connecting.js'
import { findConstructions } from '../../analysis/constructions.js'
import { topStatementOf } from '../../analysis/project/sides.js'
import { defineSourceRule } from './rule.js'
import { hasDirective, wordsIn } from '../../analysis/syntax/patterns.js'
import { enclosingFunction } from '../../analysis/syntax/walk.js'

const CLOSES = /^(end|close|\$disconnect|quit|disconnect|destroy)\w*$/m
const HANDLER =
  /^export (default|(async function|function|const) (GET|POST|PUT|PATCH|DELETE|generateMetadata|getServerSideProps|proxy|middleware)\b)/

export const clientPerRequest = defineSourceRule({
  id: atRunTime.id,
  severity: atRunTime.severity,
  revision: 2,
  finds:
    'A database client is constructed inside a handler, page or server action that does not close it.',
  why: atRunTime.why,
  wrong: atRunTime.wrong,
  right: atRunTime.right,
  silentOn:
    'Clients that are closed or memoised, factories whose callers are elsewhere, and apps for Cloudflare Workers, which must do it.',
  hint: CLIENT_HINT,

  *checkFile(file, project) {
    if (project.dependencies.includes('@opennextjs/cloudflare')) return
    for (const found of findConstructions(file.program, file.text)) {
      const { node, name, client, intent } = found
      const within = enclosingFunction(node)
      if (!surelyConnects(found) || intent !== 'call' || !within) continue
      const top = file.textOf(topStatementOf(node))
      const isExport =
        file.directive === 'server'
          ? top.startsWith('export')
          : project.entryOf(file) && HANDLER.test(top)
      const isHandler =
        hasDirective(within, /^use server$/) || (isExport && !enclosingFunction(within))
      if (!isHandler || CLOSES.test(wordsIn(within)) || /\busing\s/.test(top)) continue
      yield {
        message: `${name} is constructed in every request, and not closed`,
        subject: name,
        at: node,
        revision: client?.generation,
        fix: perRequestAdvice(file.path),
      }
    }
  },
})
