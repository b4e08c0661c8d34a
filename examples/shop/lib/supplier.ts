import { setTimeout as sleep } from 'node:timers/promises'

/** Stands in for a supplier's API, which takes a fifth of a second to answer. */
export async function unitsAvailable(productIds: number[]): Promise<number[]> {
  await sleep(210)
  return productIds.map((id) => (id * 17) % 60)
}
