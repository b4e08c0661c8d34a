import { Pool } from 'pg'

const pools = new Map()

export function GET(request) {
  const database = request.nextUrl.searchParams.get('tenant')
  if (!pools.has(database)) pools.set(database, new Pool({ database }))
  return Response.json(pools.size)
}
