import { getPayload } from 'payload'
import config from '../../../payload.config.js'

export const dynamic = 'force-dynamic'

export default async function Articles() {
  const payload = await getPayload({ config })
  const { docs } = await payload.find({ collection: 'articles', limit: 20, depth: 1 })
  return docs.map(({ id, title, author, noteCount }) => (
    <p key={id}>
      {title}, by {author.name}: {noteCount} notes
    </p>
  ))
}
