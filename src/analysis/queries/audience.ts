// Who waits for the code of a file: a user, a schedule, or nobody.
import type { Project } from '../project/project.js'
import { scheduledRoutes } from '../project/scheduled-routes.js'
import type { SourceFile } from '../project/source-file.js'

const CRON = /\bcrons?\b/
const BACKGROUND_FOLDER =
  /(^|\/)(jobs|workers?|queues?|inngest|imports?|importers?|migrations?|seeds?|scripts|sync)\//
/** Such as `import-users.ts` or `mail.job.ts`. */
const BACKGROUND_FILE = /\/(import|migrate|seed|backfill)\b[^/]*$|\b(job|worker|importer)\.\w+$/
const BACKGROUND_NAME =
  /^(import|migrate|seed|backfill|sync)\b|^(run|process|handle) .*\b(job|webhook|import)$/
const RECEIVES = /\bwebhooks?\b/

export type Audience = 'user' | 'cron' | 'background' | 'unused'

const wordsOf = (name: string): string => name.replace(/([a-z])([A-Z])|_/g, '$1 $2').toLowerCase()

function ownAudience(project: Project, file: SourceFile, isGetter: boolean): Audience | undefined {
  const entry = project.entryOf(file)
  if (entry?.kind === 'instrumentation') return 'background'
  if (entry && entry.kind !== 'route') return 'user'
  const words = wordsOf(file.path)
  if (CRON.test(words)) return 'cron'
  if (entry && scheduledRoutes(project).jobs.some((job) => job.entry === entry)) return 'cron'
  // A route that lets users manage their webhooks checks a session, and not a signature.
  const isHook = RECEIVES.test(words) && /signature|constructEvent|hmac|svix/i.test(file.text)
  // A module about imports also has functions that list them for a user.
  const isNamed = BACKGROUND_FOLDER.test(words) || (!isGetter && BACKGROUND_FILE.test(words))
  if (isHook || isNamed) return 'background'
  return entry && 'user'
}

/** `name` is the function's. Importers that never mention it are taken not to call it. */
export function audienceOf(project: Project, file: SourceFile, name: string | undefined): Audience {
  const isGetter = /^(get|list|find)/.test(name ?? '')
  const own = ownAudience(project, file, isGetter)
  if (own && own !== 'user') return own
  if (name && BACKGROUND_NAME.test(wordsOf(name))) return 'background'
  if (own) return own
  const isExport =
    name !== undefined &&
    new RegExp(`export (async function|function|const) ${name.replaceAll('$', '\\$')}\\b`).test(
      file.text,
    )
  const isOnlyExport = isExport && file.text.split(name).length === 2
  const callers = isOnlyExport
    ? [...project.served].filter((other) => other !== file && other.text.includes(name))
    : [file]
  if (callers.length === 0) return file.importers.length > 0 ? 'unused' : 'user'
  const found = new Set<Audience>()
  const reached = new Set(callers)
  for (const caller of reached) {
    const audience = ownAudience(project, caller, isGetter)
    if (audience === 'user') return audience
    if (audience) found.add(audience)
    else
      for (const importer of caller.importers)
        if (project.served.has(importer)) reached.add(importer)
  }
  return found.has('cron') ? 'cron' : found.has('background') ? 'background' : 'user'
}
