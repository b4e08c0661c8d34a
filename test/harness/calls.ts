import { createPipeline } from '../../src/agent/pipeline.js'
import { createIgnoreTest } from '../../src/agent/ignoring.js'
import { createLocator } from '../../src/instrumentation/call-sites/locator.js'
import { LiveRequest } from '../../src/instrumentation/requests/live-request.js'
import { shapeOfUrl, statementOf } from '../../src/urls/shape.js'
import { parseStatement } from '../../src/sql/statement.js'

export const range = (count: number) => Array.from({ length: count }, (_, index) => index + 1)

/** A request that is told of its calls as drivers tell it, each taking one millisecond. */
export function request(route = '/orders') {
  const live = new LiveRequest(() => {})
  live.route = { pattern: route, kind: 'page' }
  let clock = live.startedAt

  function call(target: any, statement: any, parameters: unknown, { rows = 1, render }: any = {}) {
    const startedAt = clock++
    const common = { startedAt, ignored: false, orm: undefined, render }
    const group = live.calls.add({ target, statement, parameters, ...common })
    live.calls.ended(target, group, startedAt, clock)
    if (group) group.rows += rows
  }

  return {
    query(sql: string, parameters: unknown[] = [], { id = 'main', ...more }: any = {}) {
      const target = { driver: 'pg', system: 'postgresql', id }
      call(target, parseStatement(sql, 'postgres'), parameters, more)
    },
    /** Of a layer that the first release did not observe. It took `formerly` for its URL shape. */
    newQuery(sql: string, parameters: unknown[] = [], formerly?: string) {
      const target = { driver: 'new', system: 'postgresql', id: 'new', generation: 2 }
      const statement = parseStatement(sql, 'postgres')
      const shape = { ...statement.shape, formerly: formerly && { subject: formerly } }
      call(target, Object.create(statement, { shape: { value: shape } }), parameters)
    },
    fetch(path: string, method = 'GET') {
      const shape = shapeOfUrl(new URL(path, 'https://api.example.com'))
      call({ driver: 'fetch', system: 'http', id: 'http' }, statementOf(method, shape), undefined)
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
  pipeline.drain()
  return findings
}
