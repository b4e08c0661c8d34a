import { isScheduler } from '@/lib/cron'
import { allProducts } from '@/lib/data/products'
import { setStock } from '@/lib/data/stock'
import { unitsAvailable } from '@/lib/supplier'

export const maxDuration = 5

// Slow: it fits its five seconds with 20 products, and will not with 24.
export async function GET(request: Request) {
  if (!isScheduler(request)) return new Response(null, { status: 401 })
  const products = await allProducts()
  for (const { id } of products) {
    const [units] = await unitsAvailable([id])
    await setStock(id, units)
  }
  return Response.json({ restocked: products.length })
}
