import { createPipeline } from '../agent/pipeline.js'
import { createIgnoreTest } from '../agent/ignoring.js'
import { detectionFields, type DetectionOptions } from '../agent/rule-settings.js'
import { readLostCaches } from '../instrumentation/caching/bailouts.js'
import { createLocator } from '../instrumentation/call-sites/locator.js'
import type { App } from '../model/app.js'
import { objectOf } from '../validation/checks.js'
import { identityOf, isAtLeast, type Finding } from '../model/finding.js'
import type { CheckupRecord } from '../model/record.js'
import { routeFor } from '../urls/route-pattern.js'
import type { BuildPool, ConstructionRecord } from '../model/singleton-records.js'
import { viewsOf } from '../text/finding-view.js'
import { plural } from '../text/format.js'
import { now } from '../platform/clock.js'
import { notice } from '../platform/notices.js'
import { quotableFiles } from '../quoting/quote.js'
import { journalDir } from '../reporters/journal/place.js'
import { createJournalReporter } from '../reporters/journal/write.js'
import type { Delivery, Reporter } from '../reporters/reporter.js'
import { renderSingletons } from '../reporters/singleton-table.js'
import { paintFor, renderFinding, withOccurrences } from '../reporters/terminal.js'
import { constructionsBySite } from '../summary/constructions.js'
import { exportBuild } from './export.js'
import type { BuildOptions } from './options.js'

export interface Build {
  app: App
  /** The app's route patterns. */
  routes: string[]
  options: BuildOptions
  logs: { writer: { id: string }; record: CheckupRecord }[]
  failed: boolean
}

function poolsOf(sites: ConstructionRecord[]): BuildPool[] {
  return sites.flatMap(({ name, location, connections, cause, constructions, perWorker }) => {
    if (!connections?.max) return []
    const workers = perWorker.length
    // What a function makes and closes again does not pile up.
    const open = cause === 'call' ? workers : constructions
    return { ...connections, max: connections.max, name, location, constructions: open, workers }
  })
}

function recordsOf(
  { app, logs, routes, failed }: Build,
  sites: ConstructionRecord[],
): CheckupRecord[] {
  const pages = logs.flatMap(({ record }): CheckupRecord[] => {
    if (record.type === 'construction') return []
    if (record.type !== 'failure') return [record]
    return [{ ...record, route: routeFor(record.route, routes) ?? record.route }]
  })
  const workers = new Set(logs.map(({ writer }) => writer.id)).size
  const outcome = failed ? 'failed' : 'ok'
  return [
    ...sites,
    ...pages,
    ...readLostCaches(app).values(),
    { type: 'build', outcome, durationMs: now(), workers, pools: poolsOf(sites) },
  ]
}

/** Each problem once, as on its worst page. */
function distinctFindings(deliveries: Delivery[]): Finding[] {
  const worst = new Map<string, Finding>()
  for (const finding of deliveries.flatMap(({ findings }) => findings)) {
    // A broken layout fails every page below it, and a dynamic one costs each its cache.
    const isShared = ['prerender-error', 'lost-cache'].includes(finding.rule) && finding.location
    const identity = isShared ? identityOf({ ...finding, route: '' }) : finding.id
    const earlier = worst.get(identity)
    const shown = earlier && (earlier.count ?? 0) >= (finding.count ?? 0) ? earlier : finding
    worst.set(identity, { ...shown, occurrences: (earlier?.occurrences ?? 0) + 1 })
  }
  return [...worst.values()]
}

function print(app: App, sites: ConstructionRecord[], findings: Finding[]): void {
  const paint = paintFor(process.stdout)
  const sourceOf = quotableFiles(app.dir)
  const blocks = viewsOf(findings).map((view) =>
    renderFinding(
      withOccurrences(view, (pages) => `On ${pages} pages.`),
      paint,
      // Next.js 16 has just printed the code of a failed page.
      view.rule === 'prerender-error' ? () => undefined : sourceOf,
    ),
  )
  const verdict = `${plural(sites.length, 'singleton')}, ${findings.length === 0 ? 'no findings' : plural(findings.length, 'finding')}`
  const title = ` ${paint('bold', 'next-checkup')}: ${verdict}\n`
  process.stdout.write(
    `\n${[title, renderSingletons(sites, paint), ...blocks].filter(Boolean).join('\n')}\n`,
  )
}

/** Checks, stores, prints and exports what the workers saw. Returns false if `failOn` was met. */
export function summariseBuild(build: Build): boolean {
  const { app, options } = build
  const { rules, ignore, failOn } = options
  const detection = objectOf<DetectionOptions>(detectionFields)({ rules, ignore }, '', (problem) =>
    notice(`withCheckup: ${problem}`),
  )
  const deliveries: Delivery[] = []
  const collector: Reporter = {
    name: 'The build summary',
    receive: (record, findings) => void deliveries.push({ record, findings }),
  }
  const journal = createJournalReporter({ dir: journalDir(app), phase: 'build' })
  const pipeline = createPipeline({
    rules: detection?.rules,
    isIgnored: createIgnoreTest(detection?.ignore),
    locator: createLocator(app),
    reporters: [collector, journal],
  })

  const sites = constructionsBySite(build.logs)
  for (const record of recordsOf(build, sites)) {
    pipeline.emit(record)
    pipeline.drain()
  }
  const findings = distinctFindings(deliveries)
  print(app, sites, findings)
  exportBuild(app, options, deliveries)

  const failing = failOn ? findings.filter(({ severity }) => isAtLeast(severity, failOn)) : []
  if (failing.length === 0) return true
  process.stdout.write(
    ` next-checkup fails this build: ${plural(failing.length, 'finding')} at or above "${failOn}" (the failOn option).\n`,
  )
  return false
}
