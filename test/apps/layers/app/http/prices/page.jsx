import { products, stripe } from '../clients.js'

export const dynamic = 'force-dynamic'

export default async function Page({ searchParams }) {
  const { slow } = await searchParams
  if (slow) return (await stripe.balance.retrieve()).id
  const rows = await products(10)
  const prices = await Promise.all(rows.map((product) => stripe.prices.retrieve(product.price_id)))
  return prices.map((price) => <p key={price.id}>{price.id}</p>)
}
