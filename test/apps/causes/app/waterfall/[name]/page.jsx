import * as pages from '../pages.jsx'

export const dynamic = 'force-dynamic'

const all = { ...pages }

export default async function Page({ params }) {
  const Case = all[(await params).name]
  return <Case />
}
