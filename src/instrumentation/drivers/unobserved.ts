// Drivers that are in use but not followed. Each is named once, so that silence means health.
import type { Emit } from '../../model/record.js'
import { notice } from '../../platform/notices.js'
import { whenConstructed, type MethodNames } from '../patching/emitters.js'
import { whenCalled, whenLoaded } from '../patching/modules.js'
import { systemNamedIn } from './systems.js'

const PART = 'Recognising drivers'
const MAX_NAMED = 100

const SQLITE3_SENDERS = ['run', 'get', 'all', 'each', 'map', 'exec', 'prepare']

/** The methods that tell each apart, and those that send a statement. */
const BY_METHODS: Record<string, [marks: MethodNames, senders: string[]]> = {
  'The mysql package': [['query', '_implyConnect'], ['query']],
  'The mariadb package': [
    ['query', 'batch', 'importFile'],
    ['query', 'execute', 'batch', 'getConnection'],
  ],
  'SQL Server': [
    ['execSql', 'callProcedure'],
    ['execSql', 'execSqlBatch', 'execute', 'callProcedure'],
  ],
}

/** Each notice that was given, with its driver's system. */
const named = new Map<string, string | undefined>()
let emit: Emit | undefined

/** Says once that calls of a driver in use may be missed, and keeps that for the report. */
export function doubtDriver(driver: string, text: string): void {
  if (named.has(text) || named.size >= MAX_NAMED) return
  const system = systemNamedIn(driver)?.id
  named.set(text, system)
  notice(text)
  emit?.({ type: 'unobserved', driver, system, notice: text })
}

/** For a driver that is in use. One that is only imported hides nothing. */
export function cannotObserve(driver: string, more = ''): void {
  doubtDriver(
    driver,
    `${driver} cannot be observed, so its queries are not checked. ${more}`.trim(),
  )
}

export function hasNoticeAbout(system: string): boolean {
  return [...named.values()].includes(system)
}

export function sendUnobservedTo(output: Emit): void {
  emit = output
}

export function watchUnobserved(): void {
  whenLoaded(PART, '/sqlite3/lib/sqlite3.js', ({ exports }) =>
    whenCalled(PART, exports.Database?.prototype, SQLITE3_SENDERS, () =>
      cannotObserve('sqlite3', 'better-sqlite3 and libsql can.'),
    ),
  )
  for (const [driver, [marks, senders]] of Object.entries(BY_METHODS)) {
    whenConstructed(PART, marks, (prototype) =>
      whenCalled(PART, prototype, senders, () => cannotObserve(driver)),
    )
  }
}
