// Beside the files of bench/site.
import DataLoader from 'dataloader'
import { getPayload } from 'payload'
import config from './payload.config.js'

const payload = await getPayload({ config })
const WHERE = /where: \{ \w+: \{ in: ids \} \}/
const ids = [1, 2, 3, 4, 5, 6, 7, 8]

const { hooks } = payload.collections.articles.config
const perRow = hooks.afterRead
async function articlesWith(afterRead) {
  hooks.afterRead = afterRead
  try {
    return await payload.find({ collection: 'articles', limit: 8, depth: 0 })
  } finally {
    hooks.afterRead = perRow
  }
}

export const cases = {
  findByID: {
    async before() {
      const authors = []
      for (const id of ids) authors.push(await payload.findByID({ collection: 'authors', id }))
      return authors
    },
    async after(paste) {
      const { docs } = await payload.find({
        collection: 'authors',
        ...paste(WHERE, '{ … }', { ids }),
        ...paste(/pagination: false/, '{ … }', {}),
      })
      return ids.map((id) => docs.find((doc) => doc.id === id))
    },
  },
  depth: {
    async before() {
      hooks.afterRead = []
      const { docs } = await payload.find({ collection: 'notes', limit: 8, depth: 0 })
      for (const note of docs) {
        note.article = await payload.findByID({
          collection: 'articles',
          id: note.article,
          depth: 0,
        })
      }
      return docs
    },
    after: async () => (await payload.find({ collection: 'notes', limit: 8, depth: 1 })).docs,
  },
  hook: {
    before: () => articlesWith(perRow),
    after(paste) {
      const counts = new DataLoader(async (ids) => {
        const { docs } = await payload.find({
          collection: 'notes',
          ...paste(WHERE, '{ … }', { ids }),
          select: { article: true },
          depth: 0,
          pagination: false,
        })
        return ids.map((id) => docs.filter((note) => note.article === id).length)
      })
      return articlesWith([async ({ doc }) => ({ ...doc, noteCount: await counts.load(doc.id) })])
    },
  },
}
