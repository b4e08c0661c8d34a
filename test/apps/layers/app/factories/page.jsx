import { askAll } from './reloaded.js'

export const dynamic = 'force-dynamic'

export default async function Page() {
  return <p>{await askAll()}</p>
}
