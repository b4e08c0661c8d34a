import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { printable } from '../../text/format.js'
import { InputError, parseFlags, type ExitCode, type Shell } from '../command.js'
import { createDashboardServer } from '../../dashboard/server.js'
import { journalSource } from '../report/journal-source.js'

const DEFAULT_PORT = 4400

export const usage = `Usage: next-checkup dashboard [app folder] [options]

Serves what the agent recorded as a live page, on this machine only.

  --port PORT       Listen on this port (default: ${DEFAULT_PORT}, or any free one if that is taken)
  --journal FOLDER  Read this journal (default: NEXT_CHECKUP_DIR, or .next/cache/next-checkup)
`

export async function run(args: string[], shell: Shell): Promise<ExitCode> {
  const { flags, argument } = parseFlags(args, {
    port: { type: 'string' },
    journal: { type: 'string' },
  })
  if (flags.port !== undefined && !(/^\d+$/.test(flags.port) && Number(flags.port) < 65_536)) {
    throw new InputError(`--port must be a number up to 65535, not "${flags.port}".`)
  }
  // Asked again for each page, because a custom `distDir` shows only once a journal is in it.
  const source = () => journalSource(argument, flags.journal, shell)
  const { appDir, dir } = source()
  const server = createDashboardServer(appDir, () => source().dir)
  const listen = (port: number): Promise<unknown> =>
    once(server.listen(port, '127.0.0.1'), 'listening')

  await listen(Number(flags.port ?? DEFAULT_PORT)).catch(({ code }: NodeJS.ErrnoException) => {
    if (flags.port === undefined) return listen(0)
    throw new InputError(`Port ${flags.port} cannot be used (${code}). Choose another with --port.`)
  })
  const { port } = server.address() as AddressInfo
  shell.out(`Dashboard: http://127.0.0.1:${port}\nJournal:   ${printable(dir)}\nCtrl+C stops it.\n`)
  await once(server, 'close')
  return 0
}
