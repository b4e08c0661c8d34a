import { loop } from '../../lib/db.js'

export default async function Page() {
  await loop()
  return <p>Prerendered</p>
}
