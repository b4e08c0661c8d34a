// PostgREST, which is also Supabase's database API.
import { readQuery, type Query } from '../../../sql/postgrest/query.js'
import { translate } from '../../../sql/postgrest/statement.js'
import { decoded } from '../../../text/format.js'
import type { LiveCall } from '../../calls/live-call.js'
import type { Answer, Outgoing, Protocol } from '../http/exchange.js'
import { jsonIn, peek } from './bodies.js'

/** A shape that runs more often is a loop or a walk itself, and its rows are not worth reading. */
const MAX_PEEKS = 10

const METHOD = /^(?:GET|HEAD|POST|PATCH|PUT|DELETE)$/
const RESOURCE = /^(.*?)\/(rpc\/)?([^/]+)$/
const SUPABASE_BASE = '/rest/v1'
/** A file or a function may have any path, and these get the same headers. */
const OTHER_SERVICE = /\/(?:auth|storage|functions|realtime|graphql)\/v1(?:\/|$)/
const FILTER_HINT = /=(?:eq|in)\.|[?&]select=/
/** The W3C's header of the same name holds a URI. */
const SCHEMA = /^[^\s<>:/]+$/

/** A path alone says nothing, nor does a key in an `apikey` header: other APIs have both. */
function isFromItsClient({ url, header }: Outgoing, base: string): boolean {
  const client = header('x-client-info') ?? ''
  if (client.startsWith('postgrest-js')) return true
  const isSupabase = client.startsWith('supabase') || url.hostname.endsWith('.supabase.co')
  return isSupabase && base.endsWith(SUPABASE_BASE)
}

/** For a plain `fetch`: nothing but PostgREST's grammar, and a second sign. */
function isInItsGrammar({ method, header }: Outgoing, base: string, query: Query): boolean {
  if (query.others.length > 0) return false
  const selects = query.parameters.has('select')
  const signs = [
    selects,
    base.endsWith(SUPABASE_BASE) && header('apikey') !== undefined,
    query.conditions.length > 0,
    query.conditions.length > 0 && (method === 'PATCH' || method === 'DELETE'),
    /count=(?:exact|planned|estimated)|resolution=\w+-duplicates/.test(header('prefer') ?? ''),
    header('accept')?.includes('vnd.pgrst'),
  ]
  return signs.filter(Boolean).length >= 2
}

function answered(answer: Answer, call: LiveCall): number {
  const range = answer.header('content-range')
  const [, from, to] = /^(\d+)-(\d+)/.exec(range ?? '') ?? []
  const rows = to ? Number(to) - Number(from) + 1 : 0
  // A gateway may drop the header.
  if ((rows > 1 || !range) && call.nth > 0 && call.nth <= MAX_PEEKS) {
    peek(answer, (text) => {
      const read = jsonIn(text)
      if (!range && Array.isArray(read)) call.amend(read.length, false)
      call.returned(read)
    })
  }
  return rows
}

export const postgrest: Protocol = (request) => {
  const { method, url, header, body } = request
  const { pathname, search } = url
  const reads = method === 'GET' || method === 'HEAD'
  const schema = header(reads ? 'accept-profile' : 'content-profile')
  if (!schema && !pathname.includes(SUPABASE_BASE) && !FILTER_HINT.test(search)) return undefined

  const [, base = '', rpc, name] = RESOURCE.exec(pathname) ?? []
  if (!name || !METHOD.test(method) || OTHER_SERVICE.test(pathname)) return undefined
  // Without its body, which may be a stream, one write cannot be told from the next.
  if (!reads && method !== 'DELETE' && body === undefined) return undefined
  const query = readQuery(url.searchParams)
  const isKnown = SCHEMA.test(schema ?? '') || isFromItsClient(request, base)
  if (!isKnown && !isInItsGrammar(request, base, query)) return undefined

  const call = translate({
    method,
    name: decoded(name),
    isFunction: Boolean(rpc),
    query,
    body: reads || method === 'DELETE' ? undefined : body,
    prefer: header('prefer') ?? '',
    range: header('range'),
    // Row-level security gives each user other rows, and the client's own retry is no duplicate.
    context: ['authorization', 'accept', 'x-retry-count'].map((other) => header(other)),
  })
  // A schema may be a tenant's, so it is part of the target and is never shown.
  const id = `${url.host}${base} ${schema}`
  const target = { driver: 'postgrest', system: 'postgresql', id, generation: 2 }
  return [{ target, ...call, answered: method === 'HEAD' ? undefined : answered }]
}
