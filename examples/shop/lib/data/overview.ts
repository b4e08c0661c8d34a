import { query } from './db'

async function figure(text: string, values: unknown[] = []) {
  const rows = await query<{ value: string }>(text, values)
  return Number(rows[0]?.value)
}

export const takings = () => figure('SELECT sum(cents) AS value FROM orders')
export const unitsInStock = () => figure('SELECT sum(units) AS value FROM stock')

/** `city` has an index, but `lower(city)` has none. */
export const customersNear = (city: string) =>
  figure('SELECT count(*) AS value FROM customers WHERE lower(city) = $1', [city.toLowerCase()])

export const customersIn = (city: string) =>
  figure('SELECT count(*) AS value FROM customers WHERE city = $1', [city])
