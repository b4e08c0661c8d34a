import { Heading } from '@/components/heading'
import { ProductCard, type Product } from '@/components/product-card'
import { db } from '@/lib/db'

export const dynamic = 'force-dynamic'

export default async function Products() {
  const products: Product[] = []
  for (const { id, name } of (await db.query('SELECT * FROM products ORDER BY id')).rows) {
    const price = await db.query('SELECT cents FROM prices WHERE product_id = $1', [id])
    const stock = await db.query('SELECT units FROM stock WHERE product_id = $1', [id])
    const rating = await db.query('SELECT avg(stars) stars FROM reviews WHERE product_id = $1', [
      id,
    ])
    products.push({ id, name, ...price.rows[0], ...stock.rows[0], ...rating.rows[0] })
  }
  return (
    <>
      <Heading title="Products" path="/products">
        A loop makes three lookups for each product: 61 queries.
      </Heading>
      <ul className="cards">
        {products.map((product) => (
          <ProductCard key={product.id} {...product} />
        ))}
      </ul>
    </>
  )
}
