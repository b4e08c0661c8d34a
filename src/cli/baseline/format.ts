// The stored form of a baseline. Fields that this version does not know are carried along.
import { identityOf, type Finding } from '../../model/finding.js'
import { messageOf } from '../../text/format.js'
import { parseJson } from '../../text/json.js'
import { InputError } from '../command.js'

const FORMAT = 'next-checkup-baseline'
const VERSION = 1

export type SectionName = 'report' | 'scan'

/** The accepted findings that differ in nothing but their lines and operations. */
export interface KnownFinding {
  rule: string
  route?: string
  file?: string
  subject?: string
  /** The file of their loop. An entry without one covers every loop of its statement. */
  loop?: string
  /** The dependency whose loop it is. It stands in the place of `subject`. */
  package?: string
  /** The calls are written out, so the entry covers no loop. */
  writtenOut?: boolean
  /** How many there are. */
  count: number
}

export interface KnownRoute {
  route: string
  maxQueries: number
}

/** The revision of each rule, by its id. */
export type KnownRules = Record<string, number>

export interface Section {
  findings: KnownFinding[]
  routes?: KnownRoute[]
  rules?: KnownRules
  /** Of the agent whose counts it holds. Default: 1. */
  generation?: number
}

export type Baseline = { format: string; version: number } & { [Name in SectionName]?: Section }

export const EMPTY_BASELINE: Baseline = { format: FORMAT, version: VERSION }

export function entryFor(finding: Finding, count: number): KnownFinding {
  const { rule, route, location, subject, loop, writtenOut } = finding
  return {
    rule,
    route,
    file: location?.file,
    subject: finding.package ? undefined : subject,
    loop: loop?.file,
    package: finding.package,
    writtenOut,
    count,
  }
}

/** Tells entries apart, and puts them in order. */
export function keyOf(entry: KnownFinding): string {
  const { file, route, rule, subject, loop, writtenOut } = entry
  return [file, route, rule, subject, loop, entry.package, writtenOut].join('\0')
}

export function identityOfEntry({ rule, route, file, subject }: KnownFinding): string {
  const location = file === undefined ? undefined : { file, line: 0, column: 0 }
  return identityOf({ rule, route, location, subject } as Finding)
}

/** `name` is the file as the user wrote it, for errors. */
export function parseBaseline(text: string, name: string): Baseline {
  const damaged = (cause: string): InputError =>
    new InputError(
      `The baseline ${name} is damaged: ${cause}. Repair it, or delete it to start anew.`,
    )

  if (text.trim() === '') throw damaged('it is empty')
  if (/^<{7}/m.test(text)) throw damaged('it holds an unresolved merge conflict')
  let data: unknown
  try {
    data = parseJson(text)
  } catch (error) {
    throw damaged(`it is not JSON (${messageOf(error)})`)
  }
  if (!isObject(data) || data.format !== FORMAT) {
    throw new InputError(`${name} is not a baseline: it lacks "format": "${FORMAT}".`)
  }
  if (isCount(data.version) && data.version > VERSION) {
    throw new InputError(
      `The baseline ${name} has version ${data.version}, and this next-checkup reads version ${VERSION}. Upgrade next-checkup.`,
    )
  }
  if (data.version !== VERSION) throw damaged(`"version" must be ${VERSION}`)
  for (const section of ['report', 'scan']) {
    const fault = data[section] === undefined ? undefined : faultIn(data[section], section)
    if (fault) throw damaged(fault)
  }
  return data as Baseline
}

export function formatBaseline({ format, version, report, scan, ...unknown }: Baseline): string {
  return `${JSON.stringify({ format, version, report, scan, ...unknown }, null, 2)}\n`
}

type Field = [expected: string, accepts: (value: unknown) => boolean]

const TEXT: Field = ['a string', (value) => typeof value === 'string']
const OPTIONAL_TEXT: Field = ['a string', (value) => value === undefined || TEXT[1](value)]
const COUNT: Field = ['a whole number, 0 or more', isCount]

const LISTS: Record<string, Record<string, Field>> = {
  findings: {
    rule: TEXT,
    route: OPTIONAL_TEXT,
    file: OPTIONAL_TEXT,
    subject: OPTIONAL_TEXT,
    loop: OPTIONAL_TEXT,
    package: OPTIONAL_TEXT,
    count: COUNT,
  },
  routes: { route: TEXT, maxQueries: COUNT },
}

function faultIn(section: unknown, name: string): string | undefined {
  if (!isObject(section)) return `"${name}" must be an object`
  const { rules = {}, generation = 1 } = section
  if (!isCount(generation) || generation < 1)
    return `${name}.generation must be a whole number, 1 or more`
  if (!isObject(rules) || !Object.values(rules).every(isCount))
    return `${name}.rules must be an object of whole numbers`
  for (const [list, fields] of Object.entries(LISTS)) {
    const entries = section[list]
    if (list === 'routes' && entries === undefined) continue
    if (!Array.isArray(entries)) return `${name}.${list} must be an array`
    for (const [index, entry] of (entries as unknown[]).entries()) {
      const path = `${name}.${list}[${index}]`
      if (!isObject(entry)) return `${path} must be an object`
      for (const [field, [expected, accepts]] of Object.entries(fields)) {
        if (!accepts(entry[field])) return `${path}.${field} must be ${expected}`
      }
    }
  }
  return undefined
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

function isCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0
}
