import { connection } from 'next/server'
import { Suspense } from 'react'
import { cachedNameOf, nameOf } from '../../db'

async function Names() {
  await connection()
  const names = [await cachedNameOf(30)]
  for (const id of [1, 2, 3, 4, 5]) names.push(await nameOf(id))
  return <p>{names.join()}</p>
}

export default function Page() {
  return (
    <Suspense>
      <Names />
    </Suspense>
  )
}
