import { pool } from '../../lib/db.js'

export const dynamic = 'force-dynamic'

async function Post({ post }) {
  const { rows } = await pool.query('SELECT * FROM users WHERE id = $1', [post.author_id])
  return (
    <li>
      {post.title} by {rows[0].name}
    </li>
  )
}

export default async function Posts() {
  const { rows } = await pool.query('SELECT * FROM posts LIMIT 20')
  return (
    <ul>
      {rows.map((post) => (
        <Post key={post.id} post={post} />
      ))}
    </ul>
  )
}
