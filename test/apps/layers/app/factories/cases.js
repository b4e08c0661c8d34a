import { drizzle } from 'drizzle-orm/node-postgres'
import knex from 'knex'
import { lasting, urlFor } from './addresses.js'
import { guarded } from './reloaded.js'

export { askAll } from './reloaded.js'

export async function leaked() {
  const leakedKnex = knex({ client: 'pg', connection: urlFor('leaked-knex') })
  const leakedOrm = drizzle({ connection: lasting('leaked-drizzle') })
  await Promise.all([leakedKnex.raw('select 1'), leakedOrm.execute('select 2')])
}

export async function closed() {
  const closedKnex = knex({ client: 'pg', connection: urlFor('closed') })
  const closedOrm = drizzle(urlFor('closed'))
  const borrowed = drizzle({ client: guarded.$client })
  await closedKnex.raw(knex({ client: 'pg' }).select(1).toString())
  const answers = await Promise.all([
    closedOrm.execute('select 2 as n'),
    borrowed.execute('select 3 as n'),
  ])
  await Promise.all([closedKnex.destroy(), closedOrm.$client.end()])
  return answers.map(({ rows }) => rows)
}
