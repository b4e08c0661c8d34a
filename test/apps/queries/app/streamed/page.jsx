import { Suspense } from 'react'
import { Posts } from '../../components/post'

export const dynamic = 'force-dynamic'

async function Late() {
  await new Promise((resolve) => setTimeout(resolve, 100))
  return <Posts />
}

export default function Page() {
  return (
    <Suspense fallback="Loading">
      <Late />
    </Suspense>
  )
}
