export const revalidate = 300

export default async function Page({ searchParams }) {
  const { sort } = await searchParams // dynamic
  return sort
}
