import { loop } from '../../../lib/db.js'

export default async function Post({ params }) {
  await params
  await loop()
  return <p>Post</p>
}
