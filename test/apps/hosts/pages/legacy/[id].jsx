import Link from 'next/link'

export const getStaticPaths = () => ({ paths: [], fallback: 'blocking' })
export const getStaticProps = ({ params }) => ({ props: params })

export default function Page({ id }) {
  return <Link href={`/legacy/${Number(id) + 1}`}>Next</Link>
}
