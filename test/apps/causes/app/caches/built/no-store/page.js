import { unstable_noStore } from 'next/cache'

export const revalidate = 300

export default async function Page() {
  unstable_noStore() // dynamic
  return 'now'
}
