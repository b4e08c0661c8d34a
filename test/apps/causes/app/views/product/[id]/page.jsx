import { query } from '../../../../lib/db.js'

export async function generateMetadata({ params }) {
  const { id } = await params
  const [product] = await query('SELECT name AS title FROM views_items WHERE id = $1', [id])
  return product
}

export default function Page() {
  return <p>A product</p>
}
