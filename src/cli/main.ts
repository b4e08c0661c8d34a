import { printable } from '../text/format.js'
import { InputError, type Command, type ExitCode, type Shell } from './command.js'
import { ownVersion } from './version.js'

const COMMANDS = new Map([
  ['init', 'Add next-checkup to a Next.js app'],
  ['report', 'Print what the agent recorded'],
  ['dashboard', 'Serve what the agent recorded as a live page'],
  ['verify', 'Say whether a finding is fixed'],
  ['mcp', 'Serve the findings to a coding agent'],
  ['scan', 'Find mistakes in the source, without running it'],
  ['explain', 'Say what a rule finds, and how to fix it'],
])

const USAGE = `Usage: next-checkup <command> [options]

${[...COMMANDS].map(([name, job]) => `  ${name.padEnd(11)}${job}`).join('\n')}

Run next-checkup <command> --help for its options.
Exit codes: 0 fine, 1 findings at or above --fail-on or not fixed, 2 bad usage or input.
`

const asksForHelp = (arg: string): boolean => arg === '--help' || arg === '-h'

export async function main([name, ...args]: string[], shell: Shell): Promise<ExitCode> {
  if (name === '--version' || name === '-v') {
    shell.out(`${ownVersion()}\n`)
    return 0
  }
  if (name !== undefined && asksForHelp(name)) {
    shell.out(USAGE)
    return 0
  }
  if (name === undefined || !COMMANDS.has(name)) {
    shell.err(name === undefined ? USAGE : `Unknown command "${printable(name)}".\n\n${USAGE}`)
    return 2
  }

  // Loaded on demand: `report` should not wait for the parser that `scan` needs.
  const file = `./commands/${name}.js`
  const command = (await import(file)) as Command
  if (args.some(asksForHelp)) {
    shell.out(command.usage)
    return 0
  }
  try {
    return await command.run(args, shell)
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    shell.err(`next-checkup ${name}: ${error.message.split('\n').map(printable).join('\n')}\n`)
    return 2
  }
}
