// How build workers hand their records to the main process: a file each, written at once, because
// Next.js kills its workers. Stacks go as text, so that each source map is read by one process only.
import { appendFileSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { threadId } from 'node:worker_threads'
import { framesOf } from '../instrumentation/call-sites/frames.js'
import { EVIDENCE, type HasEvidence, type Samples } from '../model/evidence.js'
import { FULLER, type HasFuller } from '../model/fuller.js'
import type { CheckupRecord, Emit } from '../model/record.js'
import { finish, type Steps } from '../model/steps.js'

type Carried = HasFuller & HasEvidence & { count?: number }

/** The main process applies `ignore`. The folder is private, and is deleted when the build ends. */
function portable(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || !value) return value
  if (value instanceof Error) {
    const frames = framesOf(value).map(
      ({ file, line, column }) => `    at f (${file}:${line}:${column})`,
    )
    return { stack: frames.join('\n') }
  }
  const { [FULLER]: fuller, [EVIDENCE]: evidence, count = 0 } = value as Carried
  const samples = evidence && count > 1 ? finish(evidence.read()) : undefined
  return fuller || samples ? { ...value, fuller, evidence: samples } : value
}

function revived(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || !value || !('fuller' in value || 'evidence' in value))
    return value
  const { fuller, evidence, ...rest } = value as { fuller?: string; evidence?: Samples }
  const read = function* (): Steps<Samples> {
    yield
    return evidence!
  }
  return { ...rest, [FULLER]: fuller, [EVIDENCE]: evidence && { read } }
}

export function createWorkerLog(folder: string): Emit {
  const file = join(folder, `${process.pid}.${threadId}`)
  return (record) => appendFileSync(file, `${JSON.stringify(record, portable)}\n`)
}

export function readWorkerLogs(
  folder: string,
): { writer: { id: string }; record: CheckupRecord }[] {
  return readdirSync(folder).flatMap((id) =>
    readFileSync(join(folder, id), 'utf8')
      .split('\n')
      // What follows the last line break is empty, or was cut off by a kill.
      .slice(0, -1)
      .map((line) => ({ writer: { id }, record: JSON.parse(line, revived) as CheckupRecord })),
  )
}
