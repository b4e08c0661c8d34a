import { pool } from '@/lib/db'

export default async function Page() {
  // Prerendered, in a build worker.
  const years: number[] = []
  for (const id of [1, 2, 3, 4, 5, 6, 7]) {
    const { rows } = await pool.query('SELECT year FROM posts WHERE id = $1', [id])
    years.push(rows[0].year)
  }
  const { preloaded = [] } = globalThis as { preloaded?: string[] }
  return <p>{`${years.length} years, after ${preloaded.join(' and ')}`}</p>
}
