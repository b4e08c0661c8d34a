import pg from 'pg'

// Types that the runner's compiler removes, so that the lines below them move.
interface Row {
  id: number
  author_id: number
}

type Rows = {
  rows: Row[]
}

export const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 2 })

export async function slowAuthors(): Promise<number> {
  const { rows }: Rows = await pool.query('SELECT * FROM posts')
  for (const post of rows) {
    await pool.query('SELECT * FROM users WHERE id = $1', [post.author_id])
  }
  return rows.length
}

export const joinedAuthors = () => pool.query('SELECT * FROM posts JOIN users USING (id)')
