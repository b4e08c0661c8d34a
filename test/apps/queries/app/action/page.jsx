import { eachUser } from '../../lib/db'

export const dynamic = 'force-dynamic'

async function save() {
  'use server'
  await eachUser()
}

export default function Page() {
  return <form action={save} />
}
