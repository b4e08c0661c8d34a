import { listLabels } from 'labels-bundled'
import { pool } from '../../lib/db'

export const dynamic = 'force-dynamic'

// The minifier moves this await into the line below it.
export default async function Page() {
  const labels = await listLabels(pool)
  return labels.map((label) => <p key={label}>{label}</p>)
}
