import { routeFor } from '../../../lib/route.js'
import * as cases from '../cases.js'
import { clientOn, ENGINES } from '../clients.js'

const onEachEngine = ENGINES.flatMap((engine) =>
  Object.entries(cases).map(([name, run]) => [
    `${engine}-${name}`,
    (ids) => run(clientOn(engine), ids),
  ]),
)

export const GET = routeFor(Object.fromEntries(onEachEngine))
