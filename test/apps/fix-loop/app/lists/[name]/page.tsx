import { Suspense } from 'react'
import { customerById } from '@/lib/data/customers'
import { query } from '@/lib/data/db'

type Search = { limit?: string; fail?: string; tab?: string }

async function Names({ limit = '8', fail, tab }: Search) {
  if (tab) return <p>Nothing here</p>
  const rows = await query<{ id: number }>('SELECT id FROM products ORDER BY id LIMIT $1', [limit])
  if (fail) throw new Error('It fails after the first byte')
  const names = []
  for (const { id } of rows) names.push((await customerById(id)).name)
  return <p>{names.join()}</p>
}

export default async function Page({ searchParams }: { searchParams: Promise<Search> }) {
  return (
    <Suspense fallback="…">
      <Names {...await searchParams} />
    </Suspense>
  )
}
