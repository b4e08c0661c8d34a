import { anyone } from './plain.js'

/** The N+1: Payload calls this once for each article that it reads. */
async function withNoteCount({ doc, req }) {
  const where = { article: { equals: doc.id } }
  const { totalDocs } = await req.payload.count({ collection: 'notes', where, req })
  return { ...doc, noteCount: totalDocs }
}

export const Articles = {
  slug: 'articles',
  access: anyone,
  admin: { useAsTitle: 'title' },
  versions: { drafts: true },
  hooks: { afterRead: [withNoteCount] },
  fields: [
    { name: 'title', type: 'text' },
    { name: 'featured', type: 'checkbox' },
    { name: 'body', type: 'richText' },
    { name: 'author', type: 'relationship', relationTo: 'authors' },
    { name: 'topics', type: 'relationship', relationTo: 'topics', hasMany: true },
    { name: 'links', type: 'array', fields: [{ name: 'url', type: 'text' }] },
  ],
}
