import { eachUser } from '../../lib/db'

export const dynamic = 'force-dynamic'

export async function generateMetadata() {
  await eachUser()
  return { title: 'Users' }
}

export default function Page() {
  return 'Users'
}
