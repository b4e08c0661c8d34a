import { randomUUID } from 'node:crypto'
import { startPostgres } from '../../scripts/postgres.js'
import { until } from '../../scripts/processes.js'

const LOGGED_STATEMENT = /LOG: {2}(?:statement|execute [^:]*): (.*)/g

/** A real Postgres whose own statement log is the source of truth for query counts. */
export async function startDatabase(schema = '') {
  let log = ''
  const server = await startPostgres({
    flags: ['log_statement=all', 'max_connections=300'],
    onLog: (text: string) => (log += text),
  })
  if (schema) await server.run(schema)

  // The log arrives through a pipe. Once a marker is through, so is everything before it.
  async function mark() {
    const marker = `SELECT '${randomUUID()}'`
    await server.run(marker)
    await until(() => log.includes(marker), 'the Postgres log')
    return { start: log.lastIndexOf('\n', log.indexOf(marker)), end: log.indexOf(marker) }
  }

  return {
    ...server,
    /** The first line of each statement that Postgres ran while `action` did. */
    async statementsDuring(action: () => Promise<unknown>): Promise<string[]> {
      const { end } = await mark()
      await action()
      const { start } = await mark()
      return [...log.slice(end, start).matchAll(LOGGED_STATEMENT)].map((match) => match[1]!)
    },
  }
}

export type Database = Awaited<ReturnType<typeof startDatabase>>
