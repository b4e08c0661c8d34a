import { CLIENT_HINT } from '../../analysis/clients.js'
import { narrowingNote, SINGLETON } from '../../advice/singletons.js'
import { surelyConnects } from '../../analysis/connecting.js'
import { findConstructions } from '../../analysis/constructions.js'
import { originsOf } from '../../analysis/intent.js'
import { defineSourceRule } from './rule.js'
import { wordsIn } from '../../analysis/syntax/patterns.js'
import { enclosingFunction } from '../../analysis/syntax/walk.js'

export const unguardedClient = defineSourceRule({
  id: 'unguarded-client',
  severity: 'warn',
  revision: 2,
  finds: 'A database client is constructed at module level, with no guard on `globalThis`.',
  why: 'The module runs once for each bundle layer and again on each hot reload, and every copy opens its own connections.',
  wrong: 'export const prisma = new PrismaClient({ adapter })',
  right: "export const prisma = singleton('prisma', () => new PrismaClient({ adapter }))",
  silentOn:
    'Any guard on a global, the dev-only one included; `singleton()`; clients that speak HTTP; Drizzle over an existing client; Knex with no connection; scripts and tests.',
  hint: CLIENT_HINT,

  *checkFile(file) {
    if (/^global(This)?$/m.test(wordsIn(file.program))) return
    for (const found of findConstructions(file.program, file.text)) {
      const { node, name, client, intent } = found
      if (!surelyConnects(found) || intent !== 'once' || originsOf(node).some(enclosingFunction))
        continue
      yield {
        message: `${name} is constructed each time that this module runs`,
        subject: name,
        at: node,
        revision: client?.generation,
        fix: `keep one per process: wrap it in ${SINGLETON}.${narrowingNote(file.path)}`,
      }
    }
  },
})
