import Link from 'next/link'

export default function NotFound() {
  return (
    <h1 id="missing">
      <Link href="/">Not found</Link>
    </h1>
  )
}
