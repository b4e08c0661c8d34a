import Link from 'next/link'
import { query } from '@/lib/data/db'
import { Buyers } from './buyers'

export const dynamic = 'force-dynamic'

export default async function Page() {
  const orders = await query<{ customer_id: number }>(
    'SELECT DISTINCT customer_id AS "<img src=x>", customer_id FROM orders ORDER BY 1 LIMIT 6',
  )
  async function count() {
    'use server'
    await query('SELECT count(*) FROM reviews')
  }
  return (
    <form action={count}>
      <Buyers ids={orders.map((order) => order.customer_id)} />
      <button>Count</button> <Link href="/badge/next">Next</Link>
    </form>
  )
}
