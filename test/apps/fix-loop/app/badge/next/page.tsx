import { query } from '@/lib/data/db'

export const dynamic = 'force-dynamic'

export default async function Page() {
  await Promise.all([query('SELECT 1'), query('SELECT count(*) FROM stock')])
  return <p>The next page</p>
}
