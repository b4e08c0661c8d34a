import { routeFor } from '../../../lib/route'
import * as leaks from '../leaks'
import * as transactions from '../transactions'
import * as waits from '../waits'

const answer = routeFor({ ...leaks, ...transactions, ...waits })

export async function GET(request, context) {
  return request.nextUrl.pathname.endsWith('/stream') ? waits.stream() : answer(request, context)
}
