// How build workers hand their records to the main process: a file each, written at once, because
// Next.js kills its workers. Stacks go as text, so that each source map is read by one process only.
import { appendFileSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { threadId } from 'node:worker_threads'
import { framesOf } from '../instrumentation/locations/frames.js'
import type { CheckupRecord, Emit } from '../model/record.js'
import type { CallSite } from '../model/request.js'

function portable(key: string, value: unknown): unknown {
  if ((key !== 'callSite' && key !== 'poolCallSite') || !value) return value
  return (value as CallSite).map((stack) => ({
    stack: framesOf(stack)
      .map(({ file, line, column }) => `    at f (${file}:${line}:${column})`)
      .join('\n'),
  }))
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
      .map((line) => ({ writer: { id }, record: JSON.parse(line) as CheckupRecord })),
  )
}
