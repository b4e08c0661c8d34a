import { routeFor } from '../../../lib/route.js'
import * as driver from '../driver.js'
import * as models from '../models.js'

export const GET = routeFor({ ...driver, ...models })
