// What the app's deployment says of a route: its scheduled jobs and its limits.
import type { App } from '../../model/app.js'
import { decodeText } from '../../text/decode.js'
import { VERCEL_CONFIG_FILES } from '../../hosts/manifest.js'
import type { FunctionLimits, ScheduledJob, VercelConfig } from '../../hosts/vercel-config.js'
import type * as Vercel from '../../hosts/vercel-config.js'
import { fs, path } from '../../platform/builtins.js'
import { notice } from '../../platform/notices.js'
import { readSourceFile } from '../../platform/source-file.js'
import { fileOfRoute, readDurations, readManifest } from '../next/manifest.js'
import type { Route } from '../requests/live-request.js'

/** Next.js takes only a plain number here. */
const MAX_DURATION =
  /^export const (?:maxDuration\b[^=\n]*=|config\b[^=\n]*=\s*\{[^]{0,500}?^(?!\s*\/\/).*?\bmaxDuration:)\s*([\d_]+)/m
const ONE_LINE_CONFIG = /^export const config\b.*\bmaxDuration:\s*([\d_]+)/m

export interface Deployment {
  jobs(): ScheduledJob[]
  fileOf(route: Route): string | undefined
  /** The route's own export, in seconds. */
  maxDurationOf(route: Route): number | undefined
  /** Those of Vercel's config that Vercel applies. */
  limitsOf(route: Route): FunctionLimits | undefined
}

function readVercelJson(vercel: typeof Vercel, file: string): VercelConfig {
  let text = ''
  try {
    text = decodeText(fs.readFileSync(file))
    return vercel.readVercelConfig(JSON.parse(text), 'vercel.json')
  } catch (error) {
    // The parser's own message quotes the file, which may hold a secret.
    const { code, message } = error as NodeJS.ErrnoException
    const offset = /position (\d+)/.exec(message)?.[1]
    const line = offset ? ` at line ${text.slice(0, Number(offset)).split('\n').length}` : ''
    return vercel.brokenVercelConfig('vercel.json', code ?? `it is not valid JSON${line}`)
  }
}

export async function readDeployment(app: App): Promise<Deployment> {
  const isDev = app.phase === 'dev'
  const manifest = readManifest(app)
  const shared = isDev ? process.env.__NEXT_CHECKUP_VERCEL : undefined
  let config = manifest?.vercel ?? (shared ? (JSON.parse(shared) as VercelConfig) : undefined)
  const name =
    manifest || config
      ? undefined
      : VERCEL_CONFIG_FILES.find((file) => fs.existsSync(path.join(app.dir, file)))
  if (name && name !== 'vercel.json') {
    notice(
      `The jobs in ${name} are not known. Wrap next.config in withCheckup(), which reads that file.`,
    )
  }
  // The code for globs and cron expressions is loaded only for an app that has either.
  const vercel =
    name === 'vercel.json' || config?.functions.length
      ? await import('../../hosts/vercel-config.js')
      : undefined
  let readAt: number | undefined
  let durations: ReturnType<typeof readDurations> | undefined

  function current(): VercelConfig | undefined {
    if (vercel && name && (isDev || !config)) {
      const file = path.join(app.dir, name)
      const changedAt = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs
      if (changedAt !== readAt)
        config = changedAt === undefined ? undefined : readVercelJson(vercel, file)
      readAt = changedAt
    }
    for (const { message, fix } of config?.problems ?? []) notice(`${message}. ${fix}`)
    return config
  }
  current()

  const fileOf = (route: Route): string | undefined => fileOfRoute(app, route)

  return {
    fileOf,
    jobs: () => current()?.jobs ?? [],
    maxDurationOf(route) {
      if (!isDev) return (durations ??= readDurations(app))[route.pattern]?.maxDuration
      const source = readSourceFile(app.dir, fileOf(route)) ?? ''
      const digits = (ONE_LINE_CONFIG.exec(source) ?? MAX_DURATION.exec(source))?.[1]
      return Number(digits?.replaceAll('_', '')) || undefined
    },
    limitsOf(route) {
      const known = current()
      const file = known?.functions.length ? (fileOf(route) ?? `${route.entry}.ts`) : undefined
      const limits = known && file ? vercel?.limitsFor(known, file) : undefined
      return limits && { ...limits, memory: known?.withoutFluid && limits.memory }
    },
  }
}
