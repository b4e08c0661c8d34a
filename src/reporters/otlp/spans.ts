// Takes the app's values out of the spans that Next.js and instrumentation-pg make.
import type { Attributes } from '@opentelemetry/api'
import type { tracing } from '@opentelemetry/sdk-node'
import { shapeOfUrl } from '../../urls/shape.js'
import { parseStatement } from '../../sql/statement.js'

/** Everything else of theirs is dropped, so that an attribute added by a later version cannot leak. */
const KEPT =
  /^(http\.(method|status_code|request\.method|response\.status_code)|next\.(span_type|rsc|span_category)|db\.(system(\.name)?|name(space)?)|(net\.peer|server)\.(name|address|port)|error\.type)$/
const PLACES = /^(http\.route|next\.(route|page|segment))$/
/**
 * The spans whose names and places come from the app's files. In others, such as the verbose
 * `BaseServer.renderToResponse`, `next.route` is the path that was asked for.
 */
const NAMED_BY_PATTERN =
  /^(BaseServer\.handleRequest|NextNodeServer\.(findPageComponents|getLayoutOrPageModule)|Render\.(getServerSideProps|getStaticProps|renderDocument)|AppRender\.getBodyResult|(Node|AppRouteRouteHandlers)\.runHandler|AppRouteRouteModule\.loadUserland|ResolveMetadata\.generate(Metadata|Viewport))$/
const PLAIN_WORDS = /^[\w .:()-]*$/
const THEIRS = /^(next\.js|@opentelemetry\/instrumentation-pg)$/

function nameAndDetail({ name, attributes }: tracing.ReadableSpan): [string, Attributes] {
  const sql = attributes['db.query.text'] ?? attributes['db.statement']
  if (typeof sql === 'string') {
    const { text, summary } = parseStatement(sql, 'postgres').shape
    return [summary, { 'db.query.text': text, 'db.query.summary': summary }]
  }
  const method = String(attributes['http.method'] ?? '')
  if ('http.url' in attributes) {
    const url = URL.parse(String(attributes['http.url']))
    return [`fetch ${method} ${url ? shapeOfUrl(url).text : ''}`.trim(), {}]
  }
  const type = String(attributes['next.span_type'] ?? 'span')
  const isByPattern = NAMED_BY_PATTERN.test(type)
  const places = isByPattern
    ? Object.fromEntries(Object.entries(attributes).filter(([key]) => PLACES.test(key)))
    : {}
  if (attributes['http.target'] === undefined)
    return [isByPattern || PLAIN_WORDS.test(name) ? name : type, places]
  const prefix = name.startsWith('middleware') ? 'middleware ' : ''
  return [`${prefix}${method} ${places['next.route'] ?? ''}`.trim(), places]
}

/** The app's own spans say what the app chose to say, and pass unchanged. */
export function withoutValues(span: tracing.ReadableSpan): tracing.ReadableSpan {
  if (!THEIRS.test(span.instrumentationScope.name)) return span
  const [name, detail] = nameAndDetail(span)
  const kept = Object.entries(span.attributes).filter(([key]) => KEPT.test(key))
  return Object.create(span, {
    name: { value: name },
    attributes: { value: { ...Object.fromEntries(kept), ...detail } },
    status: { value: { code: span.status.code } },
    events: {
      value: span.events.map((event) => ({
        ...event,
        attributes: { 'exception.type': event.attributes?.['exception.type'] ?? '' },
      })),
    },
  }) as tracing.ReadableSpan
}
