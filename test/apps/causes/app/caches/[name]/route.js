import { routeFor } from '../../../lib/route.js'
import * as reads from '../reads.js'

export const GET = routeFor(reads)
