import { Pool } from 'pg'

// Slow: a module-level client is constructed again in every bundle that imports it. See db.ts.
const guidesPool = new Pool({ connectionString: process.env.DATABASE_URL, max: 2 })

export interface Guide {
  slug: string
  title: string
  body: string
}

export async function allGuides(): Promise<Guide[]> {
  return (await guidesPool.query<Guide>('SELECT * FROM guides ORDER BY title')).rows
}
