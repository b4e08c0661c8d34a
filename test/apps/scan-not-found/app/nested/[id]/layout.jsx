import { Suspense } from 'react'
import { Provider } from './provider'

export default function Layout({ children }) {
  return (
    <Suspense>
      <Provider>{children}</Provider>
    </Suspense>
  )
}
