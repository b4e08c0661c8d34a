import { cachedNameOf } from '../../db'

export default async function Page() {
  return <p>{await cachedNameOf(1)}</p>
}
