import { loop } from '../../../lib/cases'

export default async function Page({ params }) {
  await params
  return <p>{(await loop()).join()}</p>
}
