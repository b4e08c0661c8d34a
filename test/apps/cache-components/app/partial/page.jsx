import { Suspense } from 'react'
import { cachedNameOf, nameOf } from '../../db'

// In dev, the cache miss makes Next.js render all of this again.
async function Names({ searchParams }) {
  const { id } = await searchParams
  const names = [await nameOf(2), await nameOf(2), await nameOf(3), await cachedNameOf(Number(id))]
  return <p>{names.join()}</p>
}

export default function Page({ searchParams }) {
  return (
    <Suspense>
      <Names searchParams={searchParams} />
    </Suspense>
  )
}
