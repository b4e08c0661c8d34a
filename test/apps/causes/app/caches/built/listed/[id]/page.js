export const revalidate = 300

export function generateStaticParams() {
  return []
}

export default async function Page({ params }) {
  return (await params).id
}
