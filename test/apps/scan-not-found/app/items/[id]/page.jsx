import { notFound } from 'next/navigation'

export default async function Item({ params }) {
  const { id } = await params
  await new Promise((resolve) => setTimeout(resolve, Number(id)))
  notFound()
}
