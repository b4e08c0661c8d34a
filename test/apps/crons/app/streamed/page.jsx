import { Suspense } from 'react'
import Slow from '../blocked/page.jsx'

export default function Page() {
  return (
    <Suspense fallback="Loading">
      <Slow />
    </Suspense>
  )
}
