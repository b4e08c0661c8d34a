import { connection } from 'next/server'
import { Suspense } from 'react'
import { pool } from '@/lib/db'

async function Posts() {
  await connection()
  const titles: string[] = []
  for (const id of [1, 2, 3, 4, 5, 6]) {
    const { rows } = await pool.query('SELECT title FROM posts WHERE id = $1', [id])
    titles.push(rows[0].title)
  }
  return <p>{titles.join()}</p>
}

export default function Page() {
  return (
    <Suspense>
      <Posts />
    </Suspense>
  )
}
