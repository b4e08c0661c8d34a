// Answers the badge, on the dev server's own port and to its own pages only.
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { isIP } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Agent } from '../../agent/agent.js'
import { runningConfig } from '../../instrumentation/next/running-config.js'
import { scopes } from '../../instrumentation/requests/scope.js'
import { BADGE_HEADER, BADGE_PATH, MAX_BADGE_REQUESTS } from '../../model/badge.js'
import { describeFault, notice } from '../../platform/notices.js'
import type { Recent } from './recent.js'

/** How long an answer waits for requests that are not over. */
const WAIT = { times: 20, ms: 50 }

const HEADERS = {
  'cache-control': 'no-store',
  'content-type': 'application/json',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
}

const serving = new WeakSet<Server>()

/** Any other name may be that of a page elsewhere, which has pointed it at this machine. */
function isOwnHost(host: string): boolean {
  const name = URL.parse(`http://${host}`)?.hostname ?? ''
  if (isIP(name.replace(/^\[|\]$/g, ''))) return true
  return ['localhost', '**.localhost', ...(runningConfig().allowedDevOrigins ?? [])].some(
    (allowed) => {
      const labels = allowed.toLowerCase().replace(/[^\w*-]/g, '\\$&')
      return new RegExp(
        `^${labels.replace(/\*+/g, (stars) => (stars.length > 1 ? '.+' : '[^.]+'))}$`,
      ).test(name)
    },
  )
}

export function isFromOwnPage({
  method,
  headers,
}: Pick<IncomingMessage, 'method' | 'headers'>): boolean {
  const { host = '', origin, 'sec-fetch-site': site = 'same-origin' } = headers
  return (
    method === 'GET' &&
    headers[BADGE_HEADER] !== undefined &&
    site === 'same-origin' &&
    (origin === undefined || URL.parse(origin)?.host === host) &&
    isOwnHost(host)
  )
}

async function answer(
  request: IncomingMessage,
  agent: Agent,
  recent: Recent,
): Promise<[status: number, body: object]> {
  if (!isFromOwnPage(request))
    return [
      403,
      {
        error:
          "It answers only the dev server's own pages, on localhost or an allowedDevOrigins host.",
      },
    ]
  const query = new URLSearchParams(request.url!.split('?')[1])
  const ids = (query.get('ids') ?? '').split(',', MAX_BADGE_REQUESTS)
  const { viewOf } = await import('./view.js')
  for (let n = 0; n < WAIT.times && ids.some((id) => recent.get(id) === 'pending'); n++)
    await sleep(WAIT.ms, undefined, { ref: false })
  return [200, viewOf(agent, recent, ids, { panel: query.has('panel'), css: query.has('css') })]
}

function respond(
  request: IncomingMessage,
  response: ServerResponse,
  agent: Agent,
  recent: Recent,
): void {
  void answer(request, agent, recent)
    .catch((error: unknown): [number, object] => {
      notice(`The badge could not be answered: ${describeFault(error)}`, 'The badge')
      return [500, {}]
    })
    .then(([status, body]) => response.writeHead(status, HEADERS).end(JSON.stringify(body)))
}

/** Takes the badge's requests off the server that `incoming` came by, before the app sees them. */
export function serveBadge(incoming: IncomingMessage, agent: Agent, recent: Recent): void {
  const { server } = (incoming.socket ?? {}) as { server?: Server }
  if (!server || serving.has(server)) return
  serving.add(server)
  const { emit } = server
  server.emit = function (this: Server, ...args: unknown[]) {
    const [event, request, response] = args as [string, IncomingMessage, ServerResponse]
    const path = event === 'request' ? request.url?.split('?', 1)[0] : undefined
    if (path !== `${runningConfig().basePath ?? ''}${BADGE_PATH}`)
      return Reflect.apply(emit, this, args) as boolean
    scopes.run(undefined, respond, request, response, agent, recent)
    return true
  }
}
