import { poolOf, POOLS_API, POOLS_SECRET } from './clients'

export async function holding() {
  const client = await poolOf('full', 2).connect() // holds one
  await fetch(`${POOLS_API}/gates/${POOLS_SECRET}1`).finally(() => client.release())
}

export async function blocked() {
  await poolOf('full', 2).query('SELECT pg_advisory_xact_lock(1302)') // holds the other
}

export async function waiting() {
  await poolOf('full', 2).query('SELECT 3')
}

export function stream() {
  const body = new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from('hello')) })
  return new Response(body)
}
