// Creates the tables and their rows. Payload pushes its schema outside production.
import { getPayload } from 'payload'
import config from './payload.config.js'

const payload = await getPayload({ config })
const create = async (collection, data) => (await payload.create({ collection, data })).id

await create('users', { email: 'editor@example.com', password: 'for-the-benchmark-only' })
for (let n = 1; n <= 20; n++) {
  const article = await create('articles', {
    _status: 'published',
    title: `Article ${n}`,
    author: await create('authors', { name: `Author ${n}` }),
    topics: [await create('topics', { name: `Topic ${n}` })],
    links: [{ url: `https://example.com/${n}` }],
  })
  await create('notes', { text: `Note ${n}`, article })
}
process.exit()
