import { connection } from 'next/server'

const api = process.env.UPSTREAM

export default async function Page() {
  await connection()
  await fetch(`${api}/rates`)
  await fetch(`${api}/fresh`, { cache: 'no-store' })
  await fetch(`${api}/cached`, { next: { revalidate: 600 } })
  await fetch(`${api}/mine`, { headers: { authorization: 'Bearer mine' } })
  await fetch(`${api}/private`)
  await fetch(`${api}/search`, { method: 'POST' })
  return <p>Rates</p>
}
