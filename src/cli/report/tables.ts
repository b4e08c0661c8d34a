import type { ColdStartPhases } from '../../model/timing-records.js'
import { renderTable, type Paint } from '../../reporters/terminal.js'
import type { ColdStartSummary } from '../../summary/cold-starts.js'
import type { LayerSummary } from '../../summary/layers.js'
import type { Report } from '../../summary/report.js'
import type { RouteSummary } from '../../summary/routes.js'
import { formatDuration, printable } from '../../text/format.js'
import { describeBestFix, TIME_PARTS } from '../../text/route-time.js'
import { describeImports, PHASE_NAMES } from '../../text/timing.js'

const MAX_ROWS = 10

const formatRange = ({ min, max }: RouteSummary['queries']): string =>
  min === max ? String(max) : `${min}–${max}`

export function renderRoutes({ routes, findings }: Report, paint: Paint): string {
  if (routes.length === 0) return ''
  type Column = [title: string, cell: (route: RouteSummary) => string | undefined | false]
  const ifVisited = (route: RouteSummary, text: string): string | false =>
    route.requests > 0 && text
  const columns: Column[] = [
    ['Route', ({ route }) => route],
    ['Requests', ({ requests }) => String(requests)],
    ['Prefetches', ({ prefetches }) => prefetches > 0 && String(prefetches)],
    ['Queries', (route) => ifVisited(route, formatRange(route.queries))],
    ['Fetches', (route) => ifVisited(route, formatRange(route.fetches))],
    ['Response', (route) => ifVisited(route, formatDuration(route.durationMs))],
    ...TIME_PARTS.map(([part, title]): Column => [
      title,
      ({ time }) => time && time[part] > 0 && formatDuration(time[part]),
    ]),
    ['Best fix', ({ bestFix }) => describeBestFix(bestFix, findings)],
  ]
  const shown = columns.filter(([, cell]) => routes.some(cell))
  const rows = routes.map((route) => shown.map(([, cell]) => cell(route) || '-'))
  return renderTable(
    shown.map(([title]) => title),
    rows,
    paint,
  )
}

export function renderLayers(layers: LayerSummary[], paint: Paint): string {
  if (layers.length === 0) return ''
  const rows = layers.map(({ driver, system = '-', observed, calls, routes }) => [
    driver,
    String(system),
    observed,
    ...[calls, routes].map((count) => (observed === 'no' ? '-' : String(count))),
  ])
  const notices = layers.flatMap(({ notice }) => (notice ? [` ${printable(notice)}\n`] : []))
  const table = renderTable(['Data layer', 'System', 'Observed', 'Calls', 'Routes'], rows, paint)
  return table + [...new Set(notices)].join('')
}

export function renderColdStarts(coldStarts: ColdStartSummary[], paint: Paint): string {
  if (coldStarts.length === 0) return ''
  const phases = Object.entries(PHASE_NAMES) as [keyof ColdStartPhases, string][]
  const slowest = coldStarts.toSorted(
    (a, b) => b.totalMs - b.phases.respondMs - a.totalMs + a.phases.respondMs,
  )
  const rows = slowest
    .slice(0, MAX_ROWS)
    .map((start) => [
      `${start.route}${start.kind === 'route' ? ' (later route)' : ''}${start.prewarmed ? ' (prewarmed)' : ''}`,
      formatDuration(start.totalMs),
      ...phases.map(([key]) => (start.phases[key] > 0 ? formatDuration(start.phases[key]) : '-')),
      start.warmMs === null ? '-' : formatDuration(start.warmMs),
      describeImports(start.imports.slice(0, 3)),
    ])
  const titles = phases.map(([, name]) => name[0]!.toUpperCase() + name.slice(1))
  const more =
    slowest.length > MAX_ROWS ? ` ${slowest.length - MAX_ROWS} faster ones are in --json.\n` : ''
  return (
    renderTable(['Cold start', 'Total', ...titles, 'Warm', 'Slowest imports'], rows, paint) + more
  )
}
