export const revalidate = 300 // dynamic

export default async function Page({ params }) {
  return (await params).id
}
