import { createServer, type IncomingMessage, type Server } from 'node:http'
import { messageOf } from '../text/format.js'
import { summarise } from '../summary/report.js'
import { followJournal } from '../summary/live-journal.js'
import { renderPage } from './page.js'

/** Any other name may be a page elsewhere that has pointed its own at this machine. */
const OWN_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i
/** A run can be killed with no change to the journal. */
const RUNNING_REFRESH_MS = 2000

const HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'cross-origin-resource-policy': 'same-origin',
}

/** Serves one page, and no file. */
export function createDashboardServer(appDir: string, journalDir: () => string): Server {
  const look = followJournal(journalDir)
  let hasRunningJob = false

  function answer({ headers, method, url = '' }: IncomingMessage): [status: number, body: string] {
    if (!OWN_HOST.test(headers.host ?? '')) return [403, 'The dashboard answers only to localhost.']
    if (method !== 'GET' && method !== 'HEAD') return [405, 'The dashboard is read-only.']
    if (url.split('?')[0] !== '/') return [404, 'The dashboard has one page, at /.']

    const journal = look()
    const now = Date.now()
    const version = `"${journal.version}${hasRunningJob ? Math.floor(now / RUNNING_REFRESH_MS) : ''}"`
    if (headers['if-none-match'] === version) return [304, '']
    const { entries, problems } = journal.read()
    const report = summarise(entries, now)
    hasRunningJob =
      report.hanging.length > 0 ||
      report.crons.some(({ runs }) => runs.some(({ outcome }) => outcome === 'running'))
    return [200, renderPage({ report, entries, problems, appDir, version })]
  }

  return createServer((request, response) => {
    let [status, body] = [500, '']
    try {
      ;[status, body] = answer(request)
    } catch (error) {
      body = `The journal cannot be shown: ${messageOf(error)}`
    }
    const type = `text/${status === 200 ? 'html' : 'plain'}; charset=utf-8`
    response.writeHead(status, { ...HEADERS, 'content-type': type }).end(body)
  })
}
