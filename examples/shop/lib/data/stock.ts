import { query, queryOne } from './db'

export function stockOf(id: number) {
  return queryOne<{ units: number }>('SELECT units FROM stock WHERE product_id = $1', [id])
}

export async function setStock(id: number, units: number) {
  await query('UPDATE stock SET units = $1 WHERE product_id = $2', [units, id])
}

export async function setStocks(ids: number[], units: number[]) {
  await query(
    `UPDATE stock SET units = fresh.units
     FROM unnest($1::int[], $2::int[]) AS fresh (id, units) WHERE product_id = fresh.id`,
    [ids, units],
  )
}
