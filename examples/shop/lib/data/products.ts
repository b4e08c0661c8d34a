import { query, queryOne } from './db'

export interface Product {
  id: number
  name: string
}

export interface Offer extends Product {
  cents: number
  units: number
  stars: string
}

export function allProducts() {
  return query<Product>('SELECT * FROM products ORDER BY id')
}

export function priceOf(id: number) {
  return queryOne<{ cents: number }>('SELECT cents FROM prices WHERE product_id = $1', [id])
}

export function ratingOf(id: number) {
  const text = 'SELECT avg(stars) stars FROM reviews WHERE product_id = $1'
  return queryOne<{ stars: string }>(text, [id])
}

export function allOffers() {
  return query<Offer>(
    `SELECT id, name, cents, units, (SELECT avg(stars) FROM reviews WHERE product_id = id) stars
     FROM products JOIN prices ON prices.product_id = id JOIN stock ON stock.product_id = id
     ORDER BY id`,
  )
}
