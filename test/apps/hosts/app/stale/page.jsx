import { setTimeout as sleep } from 'node:timers/promises'
import { loop } from '../../lib/db.js'

export const revalidate = 1

export default async function Page() {
  await sleep(200)
  await loop()
  return <p>stale</p>
}
