export const revalidate = 300

export default async function Page() {
  const answer = await fetch(process.env.CACHES_URL, { cache: 'no-store' }) // dynamic
  return answer.text()
}
