import { getPayload } from 'payload'
import config from '../../../payload.config.js'

export const dynamic = 'force-dynamic'

async function Note({ payload, note }) {
  const article = await payload.findByID({ collection: 'articles', id: note.article, depth: 0 })
  const author = await payload.findByID({ collection: 'authors', id: article.author })
  return (
    <p>
      {note.text}, on {article.title} by {author.name}
    </p>
  )
}

export default async function Notes() {
  const payload = await getPayload({ config })
  const { docs } = await payload.find({ collection: 'notes', limit: 20, depth: 0 })
  return docs.map((note) => <Note key={note.id} payload={payload} note={note} />)
}
