import { connection } from 'next/server'

export const revalidate = 300

export default async function Page() {
  await connection() // dynamic
  return 'now'
}
