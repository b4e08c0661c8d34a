import Link from 'next/link'
import { query } from '../../../lib/db.js'
import { Batch, Clicks, LookAlikes, OneAction, Queue, Rows } from '../client.jsx'

export const dynamic = 'force-dynamic'

const upTo = (count, from = 1) => Array.from({ length: count }, (_, index) => from + index)

function Products({ prefetch }) {
  return upTo(10).map((id) => (
    <Link key={id} href={`/views/product/${id}`} prefetch={prefetch}>
      {id}
    </Link>
  ))
}

const CASES = {
  prefetch: () => <Products />,
  'prefetch-in-full': () => <Products prefetch />,
  'prefetch-mended': () => <Products prefetch={false} />,
  'static-links': () =>
    upTo(6).map((id) => (
      <Link key={id} href={`/views/static/${id}`} prefetch>
        Static {id}
      </Link>
    )),
  rows: ({ from = 1, count = 8 }) => <Rows ids={upTo(Number(count), Number(from))} />,
  'rows-mended': () => <Batch ids={upTo(8)} />,
  'no-referrer': () => (
    <>
      <meta name="referrer" content="no-referrer" />
      <Rows ids={upTo(8)} />
    </>
  ),
  queue: () => <Queue />,
  'queue-mended': () => <OneAction />,
  clicks: () => <Clicks />,
  'look-alikes': () => <LookAlikes />,
}

export default async function Page({ params, searchParams }) {
  await query('SELECT count(*) FROM views_items')
  return CASES[(await params).name](await searchParams)
}
