import { Heading } from '@/components/heading'
import { ProductCard } from '@/components/product-card'
import { allOffers } from '@/lib/data/products'

export const dynamic = 'force-dynamic'

export default async function Products() {
  const offers = await allOffers()
  return (
    <>
      <Heading title="Products" path="/products" fixed>
        The database does the lookups: 1 query.
      </Heading>
      <ul className="cards">
        {offers.map((offer) => (
          <ProductCard key={offer.id} {...offer} />
        ))}
      </ul>
    </>
  )
}
