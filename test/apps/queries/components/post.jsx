import { pool } from '../lib/db'

export async function Post({ post }) {
  const { rows } = await pool.query('SELECT * FROM users WHERE id = $1', [post.author_id])
  return <li>{rows[0].name}</li>
}

export async function Posts() {
  const { rows } = await pool.query('SELECT * FROM posts LIMIT $1', [20])
  return rows.map((post) => <Post key={post.id} post={post} />)
}
