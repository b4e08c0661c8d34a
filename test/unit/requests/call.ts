import { createPipeline } from '../../../src/agent/pipeline.js'
import { createIgnoreTest } from '../../../src/detectors/ignoring.js'
import { createLocator } from '../../../src/instrumentation/locations/locator.js'
import { LiveRequest } from '../../../src/instrumentation/request.js'
import { shapeOfUrl } from '../../../src/model/url-shape.js'
import { parseStatement } from '../../../src/sql/statement.js'

export const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1)

/** A request that is told of its calls as drivers tell it, each taking one millisecond. */
export function request(route = '/orders') {
  const live = new LiveRequest()
  live.route = { pattern: route, kind: 'page' }
  let clock = live.startedAt

  return {
    query(sql: string, parameters: unknown[] = [], { rows = 1, id = 'main', render }: any = {}) {
      const startedAt = clock++
      const group = live.queries.add({
        database: { driver: 'pg', system: 'postgresql', id },
        statement: parseStatement(sql, 'postgres'),
        parameters,
        startedAt,
        ignored: false,
        orm: undefined,
        render,
      })
      live.queries.ended(group, startedAt, clock)
      if (!group) return
      group.rows += rows
      group.firstEndMs = Math.min(group.firstEndMs, clock - live.startedAt)
    },
    fetch(path: string, method = 'GET') {
      const shape = shapeOfUrl(new URL(path, 'https://api.example.com'))
      live.fetches.add({ method, shape, startedAt: clock++, ignored: false, render: undefined })
    },
    record: () => live.snapshot(),
  }
}

export function findingsOf(record: any, options: any = {}) {
  const findings: any[] = []
  const pipeline = createPipeline({
    rules: options.rules,
    isIgnored: createIgnoreTest(options.ignore),
    locator: createLocator({ phase: 'production', dir: '/app', distDir: '/app/.next' }),
    reporters: [{ name: 'test', receive: (_record, found) => void findings.push(...found) }],
  })
  pipeline.emit(record)
  return findings
}
