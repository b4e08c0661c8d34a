import { serveStdio } from '@modelcontextprotocol/server/stdio'
import { parseFlags, type ExitCode, type Shell } from '../command.js'
import { createServer } from '../mcp/server.js'
import { followRecorded } from '../report/recorded.js'

export const usage = `Usage: next-checkup mcp [app folder] [options]

Serves the findings to a coding agent, as an MCP server on standard input and output. It opens no port.
Its tools are list_findings, get_finding, scan and verify_fix.

  --journal FOLDER  Read this journal (default: NEXT_CHECKUP_DIR, or .next/cache/next-checkup)
`

/** The process lives on for as long as its input is open. */
export function run(args: string[], shell: Shell): ExitCode {
  const { flags, argument } = parseFlags(args, { journal: { type: 'string' } })
  const source = followRecorded(argument, flags.journal, shell)
  serveStdio(() => createServer(source))
  return 0
}
