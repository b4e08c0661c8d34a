import { cache } from 'react'
import { pool } from '../../../lib/db.js'

const getTeam = cache(async ({ id }) => {
  const { rows } = await pool.query('SELECT * FROM caches_teams WHERE id = $1', [id])
  return rows[0]
})

async function Heading() {
  return <h1>{(await getTeam({ id: 201 })).name}</h1>
}

export default async function Page({ searchParams }) {
  const { again, fixed } = await searchParams
  if (fixed) return <Fixed />
  const team = await getTeam({ id: 201 })
  return (
    <main>
      <Heading />
      <p>Region {team.region_id}</p>
      {again && <Heading />}
    </main>
  )
}

const teamById = cache(async (id) => {
  const { rows } = await pool.query('SELECT name FROM caches_teams WHERE id = $1', [id])
  return rows[0]
})

async function Fixed() {
  return `${(await teamById(201)).name} ${(await teamById(201)).name}`
}
