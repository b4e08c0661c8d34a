import { eq } from 'drizzle-orm'
import { pool } from '../../lib/db.js'
import { getRates, getStock, knex, kysely, orm, poolOfOne, prisma, sql, teams } from './clients.js'
import { currentCustomer, find, getOwnRegion, getTeam } from './data.js'

const show = (...results) => <pre>{JSON.stringify(results.map((one) => one.rows?.[0] ?? one))}</pre>

export async function Independent() {
  const order = await pool.query('SELECT * FROM waterfall_orders WHERE id = $1', [401])
  const customer = await pool.query('SELECT * FROM waterfall_customers WHERE id = $1', [305])
  const team = await pool.query('SELECT * FROM waterfall_teams WHERE id = $1', [204])
  const region = await pool.query('SELECT * FROM waterfall_regions WHERE id = $1', [102])
  return show(order, customer, team, region)
}

export async function Together() {
  const [order, customer, team, region] = await Promise.all([
    pool.query('SELECT * FROM waterfall_orders WHERE id = $1', [401]),
    pool.query('SELECT * FROM waterfall_customers WHERE id = $1', [305]),
    pool.query('SELECT * FROM waterfall_teams WHERE id = $1', [204]),
    pool.query('SELECT * FROM waterfall_regions WHERE id = $1', [102]),
  ])
  return show(order, customer, team, region)
}

export async function Dependent() {
  const order = await pool.query('SELECT * FROM waterfall_orders WHERE id = $1', [401])
  const customer = await pool.query('SELECT * FROM waterfall_customers WHERE id = $1', [
    order.rows[0].next,
  ])
  const team = await pool.query('SELECT * FROM waterfall_teams WHERE id = $1', [
    customer.rows[0].next,
  ])
  const region = await pool.query('SELECT * FROM waterfall_regions WHERE id = $1', [
    team.rows[0].next,
  ])
  return show(order, customer, team, region)
}

export async function Mixed() {
  const rates = await getRates()
  const order = await find('orders', 401)
  const team = await orm.select().from(teams).where(eq(teams.id, 204))
  const region = await sql`SELECT id FROM waterfall_regions WHERE ${'hunter2'} <> ''`
  const customer = await kysely.selectFrom('waterfall_customers').select('id').execute()
  const next = await kysely.selectFrom('waterfall_orders').select('next').execute()
  const unique = await getTeam(204)
  const teamCount = await prisma.team.count()
  const built = await knex('waterfall_regions').select('next')
  const stock = await getStock()
  return show(rates, order, team, region, customer, next, unique, teamCount, built, stock)
}

export async function Guarded() {
  const customer = await currentCustomer()
  const order = await find('orders', 401)
  const team = await find('teams', 204)
  return show(customer, order, team)
}

async function readThree(client) {
  const order = await client.query('SELECT id FROM waterfall_orders')
  const team = await client.query('SELECT id FROM waterfall_teams')
  const region = await client.query('SELECT id FROM waterfall_regions')
  return show(order, team, region)
}

export const OnPool = () => readThree(pool)

export async function OnClient() {
  const client = await pool.connect()
  return readThree(client).finally(() => client.release())
}

export async function OnPoolOfOne() {
  const one = poolOfOne()
  return readThree(one).finally(() => one.end())
}

async function Region({ id }) {
  return show(await find('regions', id))
}

async function Team() {
  return show(await find('teams', 204))
}

export async function Parent() {
  const heading = await find('teams', 204)
  return (
    <main>
      {show(heading)}
      <Region id={102} />
    </main>
  )
}

export function Siblings() {
  return (
    <main>
      <Team />
      <Region id={102} />
    </main>
  )
}

export async function Feeding() {
  const team = await find('teams', 204)
  return <Region id={team.next} />
}

async function OwnRegion() {
  return show(await getOwnRegion())
}

export async function Memoised() {
  const team = await find('teams', 204)
  return (
    <main>
      {show(team)}
      <OwnRegion />
    </main>
  )
}

export async function SlowReads() {
  const first = await pool.query('SELECT id AS first FROM waterfall_slow')
  const second = await pool.query('SELECT id AS second FROM waterfall_slow')
  const third = await pool.query('SELECT id AS third FROM waterfall_slow')
  return show(first, second, third)
}

export async function SlowLoop() {
  const one = poolOfOne()
  const ids = Array.from({ length: 12 }, (_, index) => index)
  const teamsOf = (id) =>
    one.query('SELECT next FROM waterfall_teams WHERE id <> $1 OR next = $1', [id])
  return show(...(await Promise.all(ids.map(teamsOf)).finally(() => one.end())))
}

export async function SlowChain() {
  const first = await pool.query('SELECT id AS chain1 FROM waterfall_slow')
  const second = await pool.query('SELECT $1::int AS chain2 FROM waterfall_slow', [first.rowCount])
  const third = await pool.query('SELECT $1::int AS chain3 FROM waterfall_slow', [second.rowCount])
  return show(third)
}
