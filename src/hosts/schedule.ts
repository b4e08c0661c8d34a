// Cron expressions, as Vercel reads them.
import { Cron, CronPattern } from 'croner'
import { messageOf } from '../text/format.js'

const MINUTE_MS = 60_000
const DAY_MS = 86_400_000

const FIELDS = [
  { name: 'minute', min: 0, max: 59 },
  { name: 'hour', min: 0, max: 23 },
  { name: 'day of the month', min: 1, max: 31 },
  { name: 'month', min: 1, max: 12 },
  { name: 'day of the week', min: 0, max: 6 },
] as const

/** How often a schedule runs. Time zones are left out: they move a run by an hour at most. */
export interface Cadence {
  /** On average, so a weekly job has 4.3. */
  runsIn30Days: number
  longestGapMs: number
}

const fieldsOf = (expression: string): string[] => expression.trim().split(/\s+/)

function fieldProblem(
  text: string,
  { name, min, max }: (typeof FIELDS)[number],
): string | undefined {
  if (/[a-z]{3}/i.test(text)) return `the ${name} is "${text}", and Vercel takes no names`
  for (const item of text.split(',')) {
    const match = /^(?:\*|(\d+)(?:-(\d+))?)(?:\/(\d+))?$/.exec(item)
    if (!match) return `the ${name} is "${text}", which is no number, range, list or step`
    const [, from, to, step] = match
    const outside = [from, to].find((bound) => Number(bound) < min || Number(bound) > max)
    if (outside) return `the ${name} is ${outside}, outside ${min} to ${max}`
    if (Number(from) > Number(to)) return `the ${name} range ${item} runs backwards`
    if (Number(step) === 0) return `the ${name} has a step of 0`
  }
  return undefined
}

/** Why Vercel's Cron Jobs refuse or never run `expression`, as a clause; `undefined` if it is good. */
export function scheduleProblem(expression: string): string | undefined {
  const fields = fieldsOf(expression)
  if (fields[0] === '') return 'it is empty'
  if (fields[0]?.startsWith('@')) return `Vercel takes five fields, not ${fields[0]}`
  if (fields.length !== 5) return `Vercel takes five fields, and it has ${fields.length}`
  for (const [index, field] of FIELDS.entries()) {
    const problem = fieldProblem(fields[index] ?? '', field)
    if (problem) return problem
  }
  if (fields[2] !== '*' && fields[4] !== '*') {
    return 'it sets both the day of the month and the day of the week, and one must be *'
  }
  return generalScheduleProblem(expression)
}

/** Why no scheduler would run `expression`. Names, `L` and both day fields pass. */
export function generalScheduleProblem(expression: string): string | undefined {
  try {
    return compile(expression).nextRun(new Date(0)) ? undefined : 'that date never comes'
  } catch (error) {
    return messageOf(error).replace(/^CronPattern: /, '')
  }
}

const SYNTAX = { mode: '5-part', sloppyRanges: true } as const

function forCroner(expression: string): string {
  const fields = fieldsOf(expression).map((text, index) => {
    // A step beyond the field's range matches its first value only. Croner refuses it.
    const { min, max } = FIELDS[index] ?? { min: 0, max: Infinity }
    return Number(/^\*\/(\d+)$/.exec(text)?.[1]) > max ? String(min) : text
  })
  return fields.join(' ')
}

function compile(expression: string): Cron {
  return new Cron(forCroner(expression), { ...SYNTAX, utcOffset: 0 })
}

function patternOf(expression: string): CronPattern | undefined {
  try {
    return new CronPattern(forCroner(expression), undefined, SYNTAX)
  } catch {
    return undefined
  }
}

/** Four years hold a leap day, and every weekday about equally often. */
const SPAN = { start: Date.UTC(2024, 0, 1), firstWeekday: 1, days: 1461 }
/** The last, the nearest weekday, the nth, and both day fields at once. */
const BY_POSITION = /[#+]|(?<![a-z])(l|w|lw)(?![a-z])|(sun|mon|tue|wed|thu|fri|sat)l/i

/** Croner's search takes over 100 ms for the thousand runs of a weekday schedule. */
function plainDaysOf({ day, month, dayOfWeek, starDOM, starDOW }: CronPattern): number[] {
  const days: number[] = []
  for (let months = 0, first = 0; first < SPAN.days; months++) {
    const next = (Date.UTC(2024, months + 1) - SPAN.start) / DAY_MS
    for (let index = first; month[months % 12] && index < next; index++) {
      const byDate = day[index - first]
      const byWeekday = dayOfWeek[(index + SPAN.firstWeekday) % 7]
      if (starDOM || starDOW ? byDate && byWeekday : byDate || byWeekday) days.push(index)
    }
    first = next
  }
  return days
}

/** The days of the span, counted from 0, on which the three date fields match. */
function daysOf(dateFields: string, pattern: CronPattern): number[] {
  if (!BY_POSITION.test(dateFields)) return plainDaysOf(pattern)
  const daily = compile(`0 0 ${dateFields}`)
  const days: number[] = []
  for (let run = daily.nextRun(new Date(SPAN.start - 1000)); run; run = daily.nextRun(run)) {
    const day = (run.getTime() - SPAN.start) / DAY_MS
    if (day >= SPAN.days) break
    days.push(day)
  }
  return days
}

/** The minutes after midnight at which the two time fields match. */
function minutesOf({ minute, hour }: CronPattern): number[] {
  const valuesOf = (marks: number[]): number[] => [...marks.keys()].filter((value) => marks[value])
  const minutes = valuesOf(minute)
  return valuesOf(hour).flatMap((at) => minutes.map((past) => at * 60 + past))
}

const stepsOf = (values: number[]): number[] =>
  values.slice(1).map((value, index) => value - (values[index] ?? 0))

/** Gives `undefined` for an expression that never runs. */
export function cadenceOf(expression: string): Cadence | undefined {
  const fields = fieldsOf(expression)
  const pattern = fields.length === 5 ? patternOf(expression) : undefined
  if (!pattern) return undefined
  const minutes = minutesOf(pattern)
  const days = daysOf(fields.slice(2).join(' '), pattern)
  if (days.length === 0) return undefined

  const daysApart = days.length > 1 ? Math.max(...stepsOf(days)) : SPAN.days
  const overnight = daysApart * 1440 - ((minutes.at(-1) ?? 0) - (minutes[0] ?? 0))
  return {
    runsIn30Days: (minutes.length * days.length * 30) / SPAN.days,
    longestGapMs: Math.max(overnight, ...stepsOf(minutes)) * MINUTE_MS,
  }
}
