import { numberIn } from '../../model/checks.js'
import { formatDuration } from '../../model/text.js'
import type { ColdStartRecord } from '../../model/timing-records.js'
import { describeImports, describePhases, waitedForStart } from '../../model/timing-text.js'
import { defineRule } from '../rule.js'

const FRAMEWORK = 'starting Node.js and Next.js'

function biggestCause({
  phases,
  imports,
  prewarmed,
}: ColdStartRecord): [cause: string, fix: string] {
  const own = imports.filter(({ name }) => name !== 'next')
  const frameworkMs = imports.find(({ name }) => name === 'next')?.ms ?? 0
  const { bootMs, registerMs, loadMs, connectMs } = prewarmed
    ? { ...phases, bootMs: 0, registerMs: 0 }
    : phases
  const [slowest] = own
  const importMs = slowest ? Math.max(loadMs - frameworkMs, slowest.ms) : 0
  const most = Math.max(importMs, connectMs, registerMs)
  // Boot is the floor, so anything of the app's own that comes near it is the thing to fix.
  if (most < Math.max(bootMs, loadMs) / 3) {
    return [
      FRAMEWORK,
      "little of it is the app's own code. Keep an instance warm, or give it more CPU (on serverless hosts, more memory).",
    ]
  }
  if (slowest && (most === importMs || slowest.ms > most / 2)) {
    const likely = slowest.mergedWith ? 'likely ' : ''
    return [
      `${likely}importing ${slowest.name} (${formatDuration(slowest.ms)})`,
      `load ${slowest.name} where it is needed, with \`await import()\`, or move its start-up work into a function.`,
    ]
  }
  if (most === connectMs) {
    return [
      `the first database connection (${formatDuration(connectMs)})`,
      "connect through a pooler in the function's region, and share one client across requests with singleton().",
    ]
  }
  return [
    `register() (${formatDuration(registerMs)})`,
    'await only what the first request needs in register(), and start the rest without waiting for it.',
  ]
}

export const coldStart = defineRule({
  id: 'cold-start',
  on: 'cold-start',
  severity: 'warn',
  finds:
    "In production, a route's first request loses `thresholdMs` or more to boot, `register()`, imports and the first connection. It is `info` when nearly all of that is the framework's own.",
  why: 'A serverless app starts cold after every deploy, lull and burst, and a visitor waits for all of it.',
  wrong: `import { renderPdf } from 'heavy-pdf'
export async function GET(request) {
  return wantsPdf(request) ? renderPdf() : renderHtml()
}`,
  right: `export async function GET(request) {
  if (!wantsPdf(request)) return renderHtml()
  const { renderPdf } = await import('heavy-pdf')
  return renderPdf()
}`,
  silentOn:
    'Dev compilation, idle time before the first request, a handler that is just as slow when warm, and the boot of a prewarmed instance.',
  defaults: { thresholdMs: 1000 },
  options: { thresholdMs: numberIn(1) },

  *check(record, { thresholdMs }) {
    const { route, kind, prewarmed, phases, imports } = record
    const waitedMs = waitedForStart(record)
    if (waitedMs < thresholdMs) return
    const [cause, fix] = biggestCause(record)
    const what =
      kind === 'route'
        ? `The first request to ${route}`
        : `The ${prewarmed ? 'prewarmed' : 'cold'} start of ${route}`
    yield {
      message: `${what} lost ${formatDuration(waitedMs)}, most of all to ${cause}`,
      details: [
        describePhases(phases),
        ...(imports.length > 0 ? [`Slowest imports: ${describeImports(imports)}`] : []),
      ],
      fix,
      isMinor: cause === FRAMEWORK,
    }
  },
})
