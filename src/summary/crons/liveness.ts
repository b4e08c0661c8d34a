import { readFileSync } from 'node:fs'
import { hostname, uptime } from 'node:os'
import type { Writer } from '../../model/journal.js'

const TICK_MS = 10
const CLOCK_SLACK_MS = 2000

/** On Linux: whether the id belongs to a process that has ended, or that started after `aliveAt`. */
function isAnotherOrDead(pid: number, aliveAt: number): boolean {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8')
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ')
    const startedAt = Date.now() - uptime() * 1000 + Number(fields[19]) * TICK_MS
    return fields[0] === 'Z' || startedAt > aliveAt + CLOCK_SLACK_MS
  } catch {
    return false
  }
}

/** Whether the process that wrote an entry at `aliveAt` still runs; `undefined` if it is elsewhere. */
export function isRunning({ host, pid }: Writer, aliveAt: number): boolean | undefined {
  if (host !== hostname() || !Number.isInteger(pid) || pid <= 0) return undefined
  try {
    // Signal 0 is never delivered.
    process.kill(pid, 0)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false
  }
  return !isAnotherOrDead(pid, aliveAt)
}
