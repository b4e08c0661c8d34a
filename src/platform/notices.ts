import { printable, truncate } from '../text/format.js'
import { now } from './clock.js'

const MAX_NOTICES = 200
/** In a row. The time is there because one request's loop can repeat an odd input very often. */
const KEEPS_FAILING = { times: 20, forMs: 10_000 }
const RETRY_MS = 60_000

const said = new Set<string>()
const toConsole = (text: string): void => console.warn(` ⚠ next-checkup: ${text}`)
let deliver = toConsole

/** Tells the developer something about the agent itself, once for each `topic`. */
export function notice(text: string, topic = text): void {
  if (said.has(topic) || said.size >= MAX_NOTICES) return
  said.add(topic)
  const line = truncate(printable(text), 1000)
  for (const output of [deliver, toConsole]) {
    try {
      return output(line)
    } catch {
      // The app's logger is broken, or even the console is.
    }
  }
}

export function sendNoticesTo(output: (text: string) => void): void {
  deliver = output
}

/** Names a fault without its message, which may quote the values that caused it. */
export function describeFault(error: unknown): string {
  try {
    if (!(error instanceof Error)) return 'an error'
    const { name, message, code, stack = '' } = error as NodeJS.ErrnoException
    const afterMessage = stack.slice(stack.indexOf(message) + message.length)
    const frame = /^ {4}(at .*)/m.exec(afterMessage)?.[1]
    return [name, code, frame].filter((part) => typeof part === 'string').join(' ')
  } catch {
    // What an app's getter or proxy throws can be anything.
    return 'an error'
  }
}

/**
 * Wraps a part of the agent. A throw costs that one call, and is said once. Only a part that does
 * nothing but fail is switched off, and it is tried again now and then.
 */
export function guarded<Args extends unknown[], Result>(
  part: string,
  work: (...args: Args) => Result,
  clock = now,
): (...args: Args) => Result | undefined {
  let failures = 0
  let failingSince = 0
  let offUntil = 0

  function failed(error: unknown): void {
    const fault = describeFault(error)
    notice(`${part} failed and skipped that input; the app is not affected. ${fault}`, part)
    if (failures++ === 0) failingSince = clock()
    if (failures < KEEPS_FAILING.times || clock() - failingSince < KEEPS_FAILING.forMs) return
    offUntil = clock() + RETRY_MS
    notice(`${part} keeps failing and is now off. It is tried again once a minute.`)
  }

  return (...args) => {
    if (failures > 0 && clock() < offUntil) return undefined
    try {
      const result = work(...args)
      failures = 0
      return result
    } catch (error) {
      failed(error)
      return undefined
    }
  }
}
