import { work } from '../lib/work.js'

export default async function Page() {
  return <p>{`Prerendered ${(await work()).ignored}`}</p>
}
