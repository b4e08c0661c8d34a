import { routeFor } from '../../../lib/route.js'
import * as cases from '../cases.js'

export const GET = routeFor(cases)
