import { query } from '../../../../lib/db.js'
import { Rows } from '../../client.jsx'

// Each page is rendered for its first request, a prefetch too, and is then served from the cache.
export const generateStaticParams = () => []

export default async function Page({ params }) {
  await query('SELECT id AS cached FROM views_items WHERE id = $1', [(await params).id])
  return <Rows ids={[1, 2, 3, 4, 5, 6]} />
}
