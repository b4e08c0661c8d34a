import { query } from '../../../../lib/db.js'

const LISTS = {
  batch: (search) =>
    query('SELECT id FROM views_items WHERE id = ANY($1)', [search.get('ids').split(',')]),
  search: (search) => query('SELECT id FROM views_items WHERE name = $1', [search.get('q')]),
  feed: (search) => query('SELECT id FROM views_items LIMIT 2 OFFSET $1', [search.get('at')]),
  status: () => query('SELECT max(id) FROM views_items'),
}

export async function GET({ nextUrl: { searchParams } }, { params }) {
  const { id } = await params
  if (LISTS[id]) return Response.json(await LISTS[id](searchParams))
  const [item] = await query('SELECT id AS item FROM views_items WHERE id = $1', [id])
  if (!searchParams.has('picture')) return Response.json(item)
  const headers = { 'content-type': 'image/svg+xml' }
  return new Response('<svg xmlns="http://www.w3.org/2000/svg"/>', { headers })
}
