import { parseArgs, type ParseArgsConfig } from 'node:util'
import { isAtLeast, SEVERITIES, type Finding } from '../model/finding.js'
import { messageOf } from '../text/format.js'
import type { Paint } from '../reporters/terminal.js'

/** What a command knows of the outside. */
export interface Shell {
  cwd: string
  env: NodeJS.ProcessEnv
  paint: Paint
  out(text: string): void
  err(text: string): void
}

/** 0: fine. 1: findings at or above `--fail-on`. 2: bad usage or input. */
export type ExitCode = 0 | 1 | 2

/** What each command's file exports. */
export interface Command {
  usage: string
  run(args: string[], shell: Shell): ExitCode | Promise<ExitCode>
}

/** Bad usage or input: its message is printed without a stack, and the exit code is 2. */
export class InputError extends Error {}

type Flags = NonNullable<ParseArgsConfig['options']>
type Parsed<F extends Flags> = ReturnType<typeof parseArgs<{ options: F; allowPositionals: true }>>

/** Parses a command's flags and its one optional argument. */
export function parseFlags<const F extends Flags>(
  args: string[],
  options: F,
): { flags: Parsed<F>['values']; argument: string | undefined } {
  let parsed: Parsed<F>
  try {
    parsed = parseArgs({ args, options, allowPositionals: true })
  } catch (error) {
    const [cause] = messageOf(error).split(/\.\s/)
    const valid = Object.keys(options).map((name) => `--${name}`)
    throw new InputError(`${cause}. Valid flags: ${[...valid, '--help'].join(', ')}.`)
  }
  const [argument, extra] = parsed.positionals
  if (extra !== undefined) throw new InputError(`Unexpected argument "${extra}".`)
  return { flags: parsed.values, argument }
}

export function oneOf<const T extends string>(
  flag: string,
  value: string,
  choices: readonly T[],
): T {
  const choice = choices.find((candidate) => candidate === value)
  if (choice) return choice
  throw new InputError(`--${flag} must be one of ${choices.join(', ')}, not "${value}".`)
}

/** Checks `--fail-on` at once, and returns what gives the exit code when the findings are known. */
export function exitCodeFor(failOn: string | undefined): (findings: Finding[]) => ExitCode {
  if (failOn === undefined) return () => 0
  const floor = oneOf('fail-on', failOn, SEVERITIES)
  return (findings) => (findings.some(({ severity }) => isAtLeast(severity, floor)) ? 1 : 0)
}
