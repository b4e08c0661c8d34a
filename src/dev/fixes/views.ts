// The same question for a finding about a page view, once a later view has come to rest.
import { HTTP } from '../../model/call.js'
import type { Finding } from '../../model/finding.js'
import type { Measures, Outcome } from '../../model/recheck.js'
import type { ViewRecord, ViewRequest } from '../../model/view.js'
import type { Sighted } from './sighted.js'
import { failureOf, NO_EDIT, NOT_REACHED, unknown, type Later } from './verdict.js'

/** The view's requests of the kind that the finding is about. */
function requestsFor({ rule, subject }: Finding, { requests }: ViewRecord): ViewRequest[] {
  return requests.filter(({ kind, method, route }) =>
    rule === 'queued-actions' ? kind === 'action' : `${method} ${route}` === subject,
  )
}

/** Without the repeats of effects that dev runs twice. */
function distinct(requests: ViewRequest[]): ViewRequest[] {
  return [...new Map(requests.map((one) => [`${one.target} ${one.reads.join()}`, one])).values()]
}

export function measuresOfView(finding: Finding, view: ViewRecord): Measures {
  const requests = distinct(requestsFor(finding, view))
  const reads = requests.flatMap((request) => request.reads)
  const countOf = (isFetch: boolean): number =>
    reads
      .filter(([call]) => (view.calls[call]?.system === HTTP) === isFetch)
      .reduce((sum, [, , count]) => sum + count, 0)
  return {
    requests: requests.length,
    queries: countOf(false),
    fetches: countOf(true),
    waitedMs: requests.reduce((sum, { workMs }) => sum + workMs, 0),
  }
}

/** `later.request` is that of the page. */
export function verdictOnView({ finding }: Sighted, view: ViewRecord, later: Later): Outcome {
  const failure = failureOf(later.request, undefined)
  if (failure) return unknown(failure)
  if (view.requests.some(({ status = 500 }) => status >= 400))
    return unknown("one of the page's requests failed")
  if (!later.edit) return NO_EDIT
  const successor = later.findings.find(({ rule }) => rule === finding.rule)
  if (later.edit === 'untouched' && finding.loop) return NOT_REACHED
  if (successor) return { status: 'moved', successor: successor.id }
  const { length } = distinct(requestsFor(finding, view))
  return length > 1 && finding.rule === 'n-plus-one-request'
    ? { status: 'still-there', reason: `the page still calls it for each item, ${length} times` }
    : { status: 'fixed' }
}
