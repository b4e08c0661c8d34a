import { connection } from 'next/server'
import { ids, prisma } from '../lib/clients'
import { loadAll } from './actions'

export default async function Page() {
  await connection()
  const v = ids.length

  async function cached() {
    'use cache'
    return prisma.user.findFirst({ where: { id: v } })
  }

  async function loadInline() {
    'use server'
    const load = (id) => prisma.post.findFirst({ where: { id, authorId: { lte: v } } }) // inline
    return Promise.all(ids.map(load))
  }

  return (
    <main>
      <h1>{(await cached()).name}</h1>
      <form action={loadAll} />
      <form action={loadInline} />
    </main>
  )
}
