import { Heading } from '@/components/heading'
import { ProductCard, type Product } from '@/components/product-card'
import { db } from '@/lib/db'

export const dynamic = 'force-dynamic'

export default async function Products() {
  const { rows } = await db.query<Product>(
    `SELECT id, name, cents, units, (SELECT avg(stars) FROM reviews WHERE product_id = id) stars
     FROM products JOIN prices ON prices.product_id = id JOIN stock ON stock.product_id = id
     ORDER BY id`,
  )
  return (
    <>
      <Heading title="Products" path="/products" fixed>
        The database does the lookups: 1 query.
      </Heading>
      <ul className="cards">
        {rows.map((product) => (
          <ProductCard key={product.id} {...product} />
        ))}
      </ul>
    </>
  )
}
