// What vercel.json, vercel.toml or vercel.ts says of scheduled jobs and their limits.
import picomatch from 'picomatch/posix.js'
import { isObject } from '../validation/checks.js'
import { pathnameOf } from '../urls/route-pattern.js'
import { generalScheduleProblem, scheduleProblem } from './schedule.js'
import { UNKNOWN } from '../model/unknown.js'

/** The keys that lead to a value, such as `['crons', 0, 'schedule']`. */
export type KeyPath = (string | number)[]

/** An entry of `crons` or of `schedules` that calls a route. */
export interface ScheduledJob {
  /** The URL path, without a query string. For a function target, the path that its file implies. */
  path: string
  method: string
  /** Absent when it is bad, or known only at deploy time. */
  schedule?: string
  /** Entries of `schedules` have one. */
  name?: string
  timezone?: string
  /** A function target: it has no public URL, and gets no secret. */
  isPrivate: boolean
  at: KeyPath
}

export interface FunctionLimits {
  glob: string
  /** Seconds, or the most that the plan allows. */
  maxDuration?: number | 'max'
  /** Megabytes. */
  memory?: number
}

export interface ConfigProblem {
  /** Starts with the file's name. */
  message: string
  fix: string
  at: KeyPath
  /** What it is about, in words that survive a reordering. */
  subject: string
}

/** Plain data, which survives JSON. */
export interface VercelConfig {
  file: string
  jobs: ScheduledJob[]
  functions: FunctionLimits[]
  /** It turns Fluid compute off. With that on, as it is by default, Vercel ignores `memory`. */
  withoutFluid?: true
  problems: ConfigProblem[]
}

type Complain = (at: KeyPath, cause: string, fix: string, subject?: string) => void

const SCHEDULE_FIX =
  'Write five numeric fields: minute, hour, day of the month, month, day of the week (0 is Sunday), such as "0 5 * * 1".'

const isAbsent = (value: unknown): boolean => value === undefined || value === UNKNOWN

/** A config that could not be parsed at all. */
export function brokenVercelConfig(file: string, cause: string): VercelConfig {
  const message = `${file} cannot be read: ${cause}`
  const fix = 'Mend the file. Vercel does not deploy with it.'
  return { file, jobs: [], functions: [], problems: [{ message, fix, at: [], subject: file }] }
}

/** Keeps every good entry of the parsed `value`, and lists a problem for each bad one. */
export function readVercelConfig(value: unknown, file: string): VercelConfig {
  if (value === UNKNOWN) return { file, jobs: [], functions: [], problems: [] }
  if (!isObject(value)) return brokenVercelConfig(file, 'it must hold an object')
  const problems: ConfigProblem[] = []
  const complain: Complain = (at, cause, fix, subject = String(at[0])) =>
    void problems.push({ message: `${file}: ${cause}`, fix, at, subject })
  const jobs = [...cronsOf(value.crons, complain), ...schedulesOf(value.schedules, complain)]
  const functions = [...functionsOf(value.functions, complain)]
  return { file, jobs, functions, problems, ...(value.fluid === false && { withoutFluid: true }) }
}

function checkedSchedule(
  entry: Record<string, unknown>,
  at: KeyPath,
  label: string,
  complain: Complain,
): string | undefined {
  const { schedule } = entry
  if (schedule === UNKNOWN || (schedule === undefined && UNKNOWN in entry)) return undefined
  const subject = `schedule of ${label}`
  if (typeof schedule !== 'string') {
    complain(at, `${label} has no "schedule" string`, SCHEDULE_FIX, subject)
    return undefined
  }
  const cause = (at[0] === 'crons' ? scheduleProblem : generalScheduleProblem)(schedule)
  if (!cause) return schedule
  const message = `the ${subject}, "${schedule}", is not valid: ${cause}`
  complain([...at, 'schedule'], message, SCHEDULE_FIX, subject)
  return undefined
}

function checkedPath(path: unknown, at: KeyPath, complain: Complain): string | undefined {
  if (typeof path === 'string' && path.startsWith('/')) return pathnameOf(path)
  const cause = `an entry of "${at[0]}" needs a "path" that starts with /`
  if (path !== UNKNOWN) complain(at, cause, 'Give the path of a route, such as "/api/cron".')
  return undefined
}

function* cronsOf(crons: unknown, complain: Complain): Generator<ScheduledJob> {
  if (isAbsent(crons)) return
  const fix = 'Write it as [{ "path": "/api/cron", "schedule": "0 5 * * *" }].'
  if (!Array.isArray(crons)) return complain(['crons'], '"crons" must be an array', fix)
  for (const [index, entry] of (crons as unknown[]).entries()) {
    const at = ['crons', index]
    if (!isObject(entry)) {
      if (entry !== UNKNOWN) complain(at, 'each entry of "crons" must be an object', fix)
      continue
    }
    const path = checkedPath(entry.path ?? (UNKNOWN in entry && UNKNOWN), at, complain)
    if (path === undefined) continue
    const schedule = checkedSchedule(entry, at, path, complain)
    yield { path, method: 'GET', schedule, isPrivate: false, at }
  }
}

/** `app/(jobs)/api/sync/route.ts` and `api/sync` both give `/api/sync`. */
function pathOfFunction(name: string): string {
  return pathnameOf(
    name
      .replace(/\.[cm]?[jt]sx?$/, '')
      .replace(/^(?:\.?\/)?(?:src\/)?(?:app\/(.*)\/route|pages\/(.*?)(?:\/index)?)$/, '$1$2')
      .replace(/\([^/]*\)/g, ''),
  )
}

function* schedulesOf(schedules: unknown, complain: Complain): Generator<ScheduledJob> {
  if (isAbsent(schedules)) return
  const fix = 'Write it as { "name": { "schedule": "0 5 * * *", "path": "/api/job" } }.'
  if (typeof schedules !== 'object' || schedules === null) {
    return complain(['schedules'], '"schedules" must be an object', fix)
  }
  for (const [key, entry] of Object.entries(schedules)) {
    const isList = Array.isArray(schedules)
    const at = ['schedules', isList ? Number(key) : key]
    if (!isObject(entry)) {
      if (entry !== UNKNOWN) complain(at, 'each entry of "schedules" must be an object', fix)
      continue
    }
    // Queue topics and other runtimes' entry points are no routes of the app.
    const target = typeof entry.function === 'string' ? entry.function : undefined
    if (target === undefined && entry.path === undefined) continue
    const path = target ? pathOfFunction(target) : checkedPath(entry.path, at, complain)
    if (path === undefined) continue
    const text = (value: unknown): string | undefined =>
      typeof value === 'string' ? value : undefined
    yield {
      path,
      method: text(entry.requestMethod) ?? 'POST',
      schedule: checkedSchedule(entry, at, path, complain),
      name: isList ? text(entry.name) : key,
      timezone: text(entry.timezone),
      isPrivate: target !== undefined,
      at,
    }
  }
}

function* functionsOf(functions: unknown, complain: Complain): Generator<FunctionLimits> {
  if (isAbsent(functions)) return
  const fix = 'Write it as { "app/api/cron/**": { "maxDuration": 300 } }.'
  if (!isObject(functions)) return complain(['functions'], '"functions" must be an object', fix)
  for (const [glob, entry] of Object.entries(functions)) {
    if (glob === '' || !isObject(entry)) {
      if (entry === UNKNOWN) yield { glob }
      else complain(['functions', glob], `"functions" has a bad entry, "${glob}"`, fix, glob)
      continue
    }
    const positive = (key: string, wanted: string): number | undefined => {
      const value = entry[key]
      if (typeof value === 'number' && value > 0) return value
      const subject = `${key} of "${glob}"`
      if (!isAbsent(value)) {
        complain(['functions', glob, key], `${subject} must be ${wanted}`, fix, subject)
      }
      return undefined
    }
    const maxDuration =
      entry.maxDuration === 'max' ? 'max' : positive('maxDuration', 'a number of seconds or "max"')
    yield { glob, maxDuration, memory: positive('memory', 'a number of megabytes') }
  }
}

/** The first entry of `functions` that takes in `sourceFile`, such as `app/api/cron/route.ts`. */
export function limitsFor(
  { functions }: Pick<VercelConfig, 'functions'>,
  sourceFile: string,
): FunctionLimits | undefined {
  // Parentheses are plain characters in route groups, but not after the sign of an extended glob.
  const literalGroups = (glob: string): string => glob.replace(/(^|\/)\(([^/]*)\)/g, '$1\\($2\\)')
  return functions.find(
    ({ glob }) => glob === sourceFile || picomatch.isMatch(sourceFile, literalGroups(glob)),
  )
}
