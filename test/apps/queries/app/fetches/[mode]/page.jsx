import { connection } from 'next/server'

const CALLS = {
  each: (id) => [`/users/${id}?token=planted-secret`],
  cached: (id) => [`/users/${id}`, { cache: 'force-cache' }],
  same: () => ['/users/1'],
  pages: (id) => [`/users?page=${id}`],
}

async function Item({ call: [path, init] }) {
  const response = await fetch(process.env.UPSTREAM + path, init)
  return response.text()
}

export default async function Page({ params }) {
  await connection()
  const { mode } = await params
  return [1, 2, 3, 4, 5, 6].map((id) => <Item key={id} call={CALLS[mode](id)} />)
}
