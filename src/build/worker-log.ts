// How build workers hand their records to the main process: a file each, written at once, because
// Next.js kills its workers. Stacks go as text, so that each source map is read by one process only.
import { appendFileSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { threadId } from 'node:worker_threads'
import { framesOf } from '../instrumentation/call-sites/frames.js'
import { FULLER, type HasFuller } from '../model/fuller.js'
import type { CheckupRecord, Emit } from '../model/record.js'
import type { CallSite } from '../model/call.js'

/** The main process applies `ignore`. The folder is private, and is deleted when the build ends. */
function portable(key: string, value: unknown): unknown {
  const fuller = (value as HasFuller | undefined)?.[FULLER]
  if (fuller) return { ...(value as object), fuller }
  if ((key !== 'callSite' && key !== 'poolCallSite') || !value) return value
  return (value as CallSite).map((stack) => ({
    stack: framesOf(stack)
      .map(({ file, line, column }) => `    at f (${file}:${line}:${column})`)
      .join('\n'),
  }))
}

function revived(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || !value || !('fuller' in value)) return value
  const { fuller, ...rest } = value
  return { ...rest, [FULLER]: fuller }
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
