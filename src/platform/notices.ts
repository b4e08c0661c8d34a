import { printable, truncate } from '../model/text.js'

const MAX_NOTICES = 200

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
  if (!(error instanceof Error)) return 'an error'
  const { code } = error as NodeJS.ErrnoException
  const frame = error.stack?.split('\n').find((line) => line.startsWith('    at '))
  return `${error.name}${typeof code === 'string' ? ` ${code}` : ''} ${frame?.trim() ?? ''}`.trim()
}

/** Wraps a part of the agent. If it ever throws, that is said once and the part stays off. */
export function guarded<Args extends unknown[], Result>(
  part: string,
  work: (...args: Args) => Result,
): (...args: Args) => Result | undefined {
  let broken = false
  return (...args) => {
    if (broken) return undefined
    try {
      return work(...args)
    } catch (error) {
      broken = true
      notice(
        `${part} failed and is now off; the app is not affected. ${describeFault(error)}`,
        part,
      )
      return undefined
    }
  }
}
