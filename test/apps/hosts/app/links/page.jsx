import Link from 'next/link'

export default function Page() {
  return <Link href="/items/1">Item</Link>
}
