import { findNodeAtLocation, parseTree } from 'jsonc-parser'
import { isObject } from '../../validation/checks.js'
import { limitsFor, type KeyPath } from '../../hosts/vercel-config.js'
import { exportedValue, exportOf, mayExport } from '../../analysis/project/exports.js'
import type { Project, TextFile } from '../../analysis/project/project.js'
import type { Entry } from '../../analysis/project/routes.js'
import { defineSourceRule, type SourceSighting } from './rule.js'
import { scheduledRoutes } from '../../analysis/project/scheduled-routes.js'

/** What a tool writes at the top of a file that it will write again. */
const GENERATED =
  /^\s*(?:\/[/*]|\*).*(?:@generated|auto-?generated|generated (?:automatically|by)|do not (?:edit|modify))/im

function placeOf(
  file: TextFile,
  at: KeyPath,
  mention: string,
): { file: TextFile; at: { start: number } } {
  const root = file.path.endsWith('.json')
    ? parseTree(file.text, [], { allowTrailingComma: true })
    : undefined
  const start = root ? findNodeAtLocation(root, at)?.offset : file.text.indexOf(mention)
  return { file, at: { start: Math.max(0, start ?? 0) } }
}

function mayBeRewritten({ config, proxy, hasFunctions }: Project, vercel: TextFile): boolean {
  return Boolean(
    hasFunctions ||
    config.get('rewrites') ||
    proxy?.text.includes('rewrite') ||
    /rewrites|routes\W*:/.test(vercel.text),
  )
}

/** The export that makes Next.js answer from its cache. */
function cachingExportOf({ file, router }: Entry): string | undefined {
  if (router !== 'app') return undefined
  const dynamic = exportedValue(file, 'dynamic')
  if (dynamic === 'force-dynamic') return undefined
  if (dynamic === 'force-static' || dynamic === 'error') return 'dynamic'
  const revalidate = exportedValue(file, 'revalidate')
  // Reading the request makes it dynamic all the same.
  const isCached = revalidate === false || (typeof revalidate === 'number' && revalidate > 0)
  return isCached && !/headers|cookies|connection|\breq(uest)?\b/.test(file.text)
    ? 'revalidate'
    : undefined
}

export const cronConfig = defineSourceRule({
  id: 'cron-config',
  severity: 'error',
  revision: 2,
  finds:
    "A job in Vercel's config has a bad schedule, no route, or a cached route. As `info`: it has no duration set.",
  why: 'Each of these is silent: the scheduler gets its 404 or its cached 200, and the work is never done.',
  wrong: '{ "crons": [{ "path": "/api/corn", "schedule": "0 5 * * MON" }] }',
  right: '{ "crons": [{ "path": "/api/cron", "schedule": "0 5 * * 1" }] }',
  silentOn:
    'Paths that a catch-all route or a rewrite may serve, and values known only at deploy time.',

  *checkProject(project) {
    const { config, jobs } = scheduledRoutes(project)
    const { vercel } = project
    if (!config || !vercel) return
    for (const { message, fix, subject, at } of config.problems) {
      yield { message, fix, subject, ...placeOf(vercel, at, subject.split(' ').at(-1)!) }
    }
    for (const { job, entry } of jobs) {
      const { path, method } = job
      const inConfig = placeOf(vercel, job.at, path)
      if (!entry) {
        if (mayBeRewritten(project, vercel)) continue
        yield {
          message: `No route serves the job ${path}`,
          subject: `route of ${path}`,
          ...inConfig,
          fix: 'correct the path, or add the route.',
        }
        continue
      }
      const { file, route, kind, router } = entry
      if (kind !== 'route' || file.problem) continue
      const isGenerated = GENERATED.test(file.text.slice(0, 500))
      if (router === 'app' && !mayExport(file, method)) {
        yield {
          message: `The job ${path} is called with ${method}, which its route does not export`,
          subject: `method of ${path}`,
          route,
          ...inConfig,
          fix: isGenerated
            ? `give the job a route of its own with a ${method} handler: ${file.path} is generated.`
            : `export a ${method} handler from ${file.path}.`,
        }
      }
      const inRoute = (at?: { start: number }): Partial<SourceSighting> =>
        isGenerated ? { ...inConfig, revision: 2 } : { file, at }
      const caching = method === 'GET' ? cachingExportOf(entry) : undefined
      if (caching) {
        yield {
          message: `The job ${path} is answered from the cache, and does not run`,
          subject: `caching of ${path}`,
          route,
          ...inRoute(exportOf(file, caching)?.node),
          fix: isGenerated
            ? `give the job a route of its own: ${file.path} is generated, and exports \`${caching}\`.`
            : `remove the \`${caching}\` export.`,
        }
      }
      const own = exportedValue(file, 'config')
      const hasDuration =
        mayExport(file, 'maxDuration') ||
        (isObject(own) && own.maxDuration) ||
        limitsFor(config, file.path)
      if (!hasDuration) {
        yield {
          severity: 'info',
          message: `The job ${path} has no duration set, so the project's default limits it`,
          subject: `duration of ${path}`,
          route,
          ...inRoute(),
          fix: isGenerated
            ? `set maxDuration under "functions" in ${vercel.path}, since ${file.path} is generated.`
            : 'export `maxDuration` from the route, with the seconds that it may take.',
        }
      }
    }
  },
})
