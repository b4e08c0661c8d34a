import { Suspense } from 'react'
import { cachedNameOf, nameOf } from '../../../db'

export const generateStaticParams = () => [{ id: '1' }]

async function Live() {
  return <p>{await nameOf(4)}</p>
}

// An id that the build did not list is prerendered while its first request waits.
export default async function Page({ params }) {
  const name = await cachedNameOf(Number((await params).id))
  return (
    <>
      <p>{name}</p>
      <Suspense>
        <Live />
      </Suspense>
    </>
  )
}
