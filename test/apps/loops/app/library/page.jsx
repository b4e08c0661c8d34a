import { listLabels } from 'labels-bundled'
import { pool } from '../../lib/db'

export const dynamic = 'force-dynamic'

async function Labels() {
  const labels = await listLabels(pool)
  return labels.map((label) => <p key={label}>{label}</p>)
}

export default function Page() {
  return <Labels />
}
