import { headers } from 'next/headers'

export const revalidate = 300

export default async function Page() {
  return (await headers()).get('host') // dynamic
}
