// The dev server's half of the badge. Each response to a browser gets an id in its `Server-Timing`,
// where the page can read it with no hook in its `fetch`. The badge then asks about those ids.
import { randomBytes } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Agent } from '../../agent/agent.js'
import type { CheckupOptions } from '../../agent/options.js'
import type { LiveRequest } from '../../instrumentation/requests/live-request.js'
import { observe } from '../../instrumentation/requests/observers.js'
import { purposeOf } from '../../instrumentation/views/browser-request.js'
import { BADGE_METRIC, type RequestRole } from '../../model/badge.js'
import { guarded } from '../../platform/notices.js'
import type { Reporter } from '../../reporters/reporter.js'
import { serveBadge } from './endpoint.js'
import { Recent } from './recent.js'
import { isFromBrowser } from '../../instrumentation/views/watch.js'

const PART = 'The badge'

function roleOf({ headers, url = '' }: IncomingMessage): RequestRole | undefined {
  const purpose = isFromBrowser(headers) && purposeOf(headers, url)
  if (!purpose || purpose === 'prefetch') return undefined
  if (headers['next-hmr-refresh']) return 'edit'
  return purpose === 'load' || purpose === 'navigation' ? 'page' : 'other'
}

/** As late as can be, since the app may set the header too. */
function addTiming(response: ServerResponse, metric: string): void {
  const { writeHead } = response
  const add = guarded(PART, () => response.appendHeader('server-timing', metric))
  response.writeHead = function (this: ServerResponse, ...args: unknown[]) {
    if (!this.headersSent) add()
    return Reflect.apply(writeHead, this, args) as ServerResponse
  }
}

/** Call it before requests are watched. */
export function startBadge(agent: Agent, option: CheckupOptions['badge']): Reporter[] {
  const setting = process.env.NEXT_CHECKUP_BADGE?.toLowerCase() || option
  if (setting === false || setting === 'off') return []
  const recent = new Recent()
  const ids = new WeakMap<LiveRequest, string>()
  observe(PART, {
    began(request) {
      const { incoming, response } = request
      const role = incoming && roleOf(incoming)
      if (!role || !response) return
      serveBadge(incoming, agent, recent)
      const id = randomBytes(9).toString('hex')
      ids.set(request, id)
      recent.began(id)
      addTiming(
        response,
        `${BADGE_METRIC};desc="${id} ${role}${setting === 'always' ? ' always' : ''}"`,
      )
    },
    finished(request, record) {
      const id = ids.get(request)
      if (id) recent.finished(id, request.route ? record : undefined)
    },
  })
  return [{ name: PART, receive: (record, findings) => recent.take(record, findings) }]
}
