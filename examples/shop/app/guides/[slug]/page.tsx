import { notFound } from 'next/navigation'
import { allGuides } from '@/lib/data/guides'

export async function generateStaticParams() {
  return (await allGuides()).map(({ slug }) => ({ slug }))
}

export default async function GuidePage({ params }: { params: Promise<{ slug: string }> }) {
  const { slug } = await params
  const guide = (await allGuides()).find((candidate) => candidate.slug === slug) ?? notFound()
  return (
    <>
      <h1>{guide.title}</h1>
      <p className="lead">{guide.body}</p>
    </>
  )
}
