import { PHASES } from '../model/app.js'
import { isObject } from '../validation/checks.js'
import { decodeText } from '../text/decode.js'
import {
  JOURNAL_EXTENSION,
  JOURNAL_VERSION,
  type JournalEntry,
  type Writer,
} from '../model/journal.js'
import type { RequestRecord } from '../model/request.js'
import { plural } from '../text/format.js'
import { fs, path } from '../platform/builtins.js'
import { readFinding } from './stored-finding.js'

export interface Journal {
  /** Oldest first. */
  entries: JournalEntry[]
  /** What could not be read, each with its file and cause. Everything else was. */
  problems: string[]
}

const has = (value: unknown, type: string, ...keys: string[]): boolean =>
  isObject(value) && keys.every((key) => typeof value[key] === type)

const CRON_RUN = { string: ['route', 'job'], number: ['run', 'startedAt'] }
const CRON_USAGE = {
  ...CRON_RUN,
  number: [...CRON_RUN.number, 'durationMs', 'cpuMs'],
  array: ['calls'],
}

/** The fields that readers rely on. Records of other types are passed on as they are. */
const REQUIRED: Record<
  string,
  Partial<Record<'string' | 'number' | 'object' | 'array', string[]>>
> = {
  request: {
    string: ['route', 'method', 'kind'],
    number: ['queryCount', 'replayedCount', 'durationMs', 'queryMs'],
    array: ['queries', 'fetches', 'querySteps', 'fetchSteps'],
  },
  unobserved: { string: ['driver', 'notice'] },
  recheck: { string: ['route', 'method'], array: ['results'] },
  hangs: { array: ['hangs'] },
  construction: { string: ['site', 'name'], array: ['perWorker'], object: ['perLayer'] },
  'cold-start': { string: ['route'], number: ['totalMs'], object: ['phases'], array: ['imports'] },
  'cron-start': CRON_RUN,
  'cron-warning': CRON_USAGE,
  'cron-end': CRON_USAGE,
}

function isRecord(record: unknown): boolean {
  if (!isObject(record) || typeof record.type !== 'string') return false
  const { string = [], number = [], object = [], array = [] } = REQUIRED[record.type] ?? {}
  return (
    has(record, 'string', ...string) &&
    has(record, 'number', ...number) &&
    object.every((key) => isObject(record[key])) &&
    array.every((key) => Array.isArray(record[key]))
  )
}

/** A damaged call or step is left out, so that it costs no more than itself. */
function mend(request: RequestRecord): void {
  request.queries = request.queries.filter(isObject)
  request.fetches = request.fetches.filter(isObject)
  request.querySteps = request.querySteps.filter(Array.isArray)
  request.fetchSteps = request.fetchSteps.filter(Array.isArray)
  // The first release gave a fetch no `text`.
  for (const call of request.fetches) call.text ??= `${call.method} ${call.url}`
}

function isRecheck(result: unknown): boolean {
  if (!isObject(result) || !has(result, 'string', 'id', 'rule', 'status')) return false
  const measures = [result.before ?? result.after, result.after]
  return measures.every((one) => has(one, 'number', 'queries', 'fetches', 'waitedMs'))
}

/** An entry, or the reason why the line is none. */
function parseLine(line: string): JournalEntry | string {
  let value: unknown
  try {
    value = JSON.parse(line)
  } catch {
    return 'not valid JSON'
  }
  if (!isObject(value) || typeof value.v !== 'number') return 'not a journal entry'
  if (value.v > JOURNAL_VERSION)
    return `format version ${value.v}, which needs a newer next-checkup`
  const findings = Array.isArray(value.findings) ? value.findings.map(readFinding) : undefined
  const isWhole =
    typeof value.at === 'number' &&
    has(value.writer, 'string', 'id') &&
    PHASES.some((phase) => phase === (value.writer as Writer).phase) &&
    isRecord(value.record) &&
    findings?.every(Boolean)
  if (!isWhole) return 'an entry with fields missing'
  const entry = { ...value, findings } as unknown as JournalEntry
  if (entry.record.type === 'request') mend(entry.record)
  if (entry.record.type === 'recheck') entry.record.results = entry.record.results.filter(isRecheck)
  return entry
}

export function journalFiles(dir: string): string[] {
  return fs
    .readdirSync(dir)
    .filter((name) => name.endsWith(JOURNAL_EXTENSION))
    .sort()
    .map((name) => path.join(dir, name))
}

/** With `mention`, only the lines that hold that text are read. */
export function readJournalFile(file: string, mention = ''): Journal {
  const name = path.basename(file)
  let lines: string[]
  try {
    lines = decodeText(fs.readFileSync(file)).split(/\r\n?|\n/)
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    // A running agent may drop its oldest file at any moment.
    return { entries: [], problems: code === 'ENOENT' ? [] : [`${name} cannot be read (${code}).`] }
  }

  const entries: JournalEntry[] = []
  const skipped = new Map<string, number[]>()
  for (const [index, line] of lines.entries()) {
    if (line.trim() === '' || !line.includes(mention)) continue
    const parsed = parseLine(line)
    if (typeof parsed !== 'string') {
      entries.push(parsed)
      continue
    }
    const isTorn = index === lines.length - 1 && line.startsWith('{') && parsed === 'not valid JSON'
    const cause = isTorn ? 'cut off in mid-write' : parsed
    const numbers = skipped.get(cause) ?? []
    numbers.push(index + 1)
    skipped.set(cause, numbers)
  }
  const problems = [...skipped].map(
    ([cause, numbers]) =>
      `${name}:${numbers[0]}: skipped ${plural(numbers.length, 'line')}: ${cause}.`,
  )
  return { entries, problems }
}

export function readJournal(dir: string): Journal {
  return joinJournals(journalFiles(dir).map((file) => readJournalFile(file)))
}

/** The entries with a new finding or a fix, which are few and quick to read. */
export function readNews(dir: string): JournalEntry[] {
  const files = fs.existsSync(dir) ? journalFiles(dir) : []
  const parts = files
    .filter((file) => path.basename(file).startsWith('events-'))
    .flatMap((file) =>
      ['"findings":[{', '"type":"recheck"'].map((mention) => readJournalFile(file, mention)),
    )
  return joinJournals(parts).entries
}

export function joinJournals(parts: Journal[]): Journal {
  return {
    entries: parts.flatMap(({ entries }) => entries).sort((a, b) => a.at - b.at),
    problems: parts.flatMap(({ problems }) => problems),
  }
}
