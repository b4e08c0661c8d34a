import { loop } from '../../../lib/db.js'

export async function generateMetadata({ params }) {
  return { title: (await params).id }
}

export default async function Post({ params }) {
  await params
  await loop()
  return <p>Post</p>
}
