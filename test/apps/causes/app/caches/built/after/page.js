import { unstable_noStore } from 'next/cache'
import { after } from 'next/server'

export const revalidate = 300

export default function Page() {
  after(() => {
    try {
      unstable_noStore()
    } catch {
      // Next.js throws in a prerender.
    }
  })
  return 'done'
}
