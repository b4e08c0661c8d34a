import { Heading } from '@/components/heading'
import { ProductCard } from '@/components/product-card'
import { allProducts, priceOf, ratingOf, type Offer } from '@/lib/data/products'
import { stockOf } from '@/lib/data/stock'

export const dynamic = 'force-dynamic'

export default async function Products() {
  const offers: Offer[] = []
  for (const product of await allProducts()) {
    const { cents } = await priceOf(product.id)
    const { units } = await stockOf(product.id)
    const { stars } = await ratingOf(product.id)
    offers.push({ ...product, cents, units, stars })
  }
  return (
    <>
      <Heading title="Products" path="/products">
        A loop makes three lookups for each product: 61 queries.
      </Heading>
      <ul className="cards">
        {offers.map((offer) => (
          <ProductCard key={offer.id} {...offer} />
        ))}
      </ul>
    </>
  )
}
