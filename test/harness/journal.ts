import { randomBytes } from 'node:crypto'
import { existsSync } from 'node:fs'
import { until } from '../../scripts/processes.js'
import { TAG_HEADER } from '../../src/model/tag.js'
import { readJournal } from '../../src/summary/journal.js'
import type { Server } from './app.js'

export const entriesIn = (dir: string): any[] => (existsSync(dir) ? readJournal(dir).entries : [])

/** Makes a request, and waits for its entry in the journal at `dir`. */
export async function recorded(server: Server, dir: string, path: string, init: RequestInit = {}) {
  const tag = `checkup-${randomBytes(12).toString('hex')}`
  const response = await server.visit(path, {
    ...init,
    headers: { ...init.headers, [TAG_HEADER]: tag },
  })
  const { record, findings } = await until(
    () => entriesIn(dir).find((entry) => entry.record.tag === tag),
    () => `the record of ${path} (${response.status}):\n${server.output()}`,
    30_000,
  )
  return { ...response, record, findings: findings as any[] }
}
