import { listLabels as bundled, mapLimited } from 'labels-bundled'
import { listLabels as external } from 'labels-external'
import { allBooks, allEssays, authorById, authorOf, each, option } from './data'
import { pool, prisma, query } from './db'

async function* streamOfBooks() {
  yield* await allBooks()
}

async function lineage(id) {
  const author = await authorById(id)
  return author.mentor_id ? lineage(author.mentor_id) : author // recursion
}

async function credit(books) {
  for (const book of books) await authorOf(book) // inner-loop
}

export const cases = {
  async loopInLoop() {
    for (const book of await allBooks()) await credit([book]) // outer-loop
  },
  async limited() {
    await mapLimited(await allBooks(), authorOf)
  },
  async forOf() {
    const books = await allBooks() // for-of-parent
    await query('SELECT id FROM shelves')
    for (const book of books) {
      await authorOf(book) // for-of-call
    }
  },
  async forAwait() {
    for await (const book of streamOfBooks()) {
      await authorOf(book) // for-await
    }
  },
  async whileLoop() {
    const books = await allBooks()
    while (books.length > 0) {
      await authorOf(books.pop()) // while-loop
    }
  },
  async named() {
    const books = await allBooks()
    const pending = books.map(authorOf) // named-map
    await Promise.all(pending)
  },
  async inline() {
    const books = await allBooks()
    await Promise.all(
      books.map((book) => {
        return authorById(book.author_id) // inline-map
      }),
    )
  },
  async helper() {
    await each(await allBooks(), authorOf) // own-iterator
  },
  recursion: async () => void (await lineage(106)),
  async several() {
    for (const book of await allBooks()) {
      await authorOf(book) // several
      await query('SELECT count(*) FROM essays WHERE author_id = $1', [book.author_id])
    }
  },
  async loneCall() {
    await authorById(114)
    for (const book of await allBooks()) await authorOf(book) // beside-lone
  },
  async twoLoops(search) {
    for (const book of await allBooks()) await authorOf(book) // first-loop
    for (const essay of await allEssays(Number(search.get('essays')))) await authorOf(essay) // second-loop
  },
  async shifting(search) {
    const books = await allBooks()
    const cut = Number(search.get('cut'))
    for (const book of books.slice(0, cut)) await authorOf(book) // before-cut
    for (const book of books.slice(cut)) await authorOf(book) // after-cut
  },
  async freeKey() {
    for (let attempt = 0; attempt < 10; attempt++) {
      const rows = await query('SELECT 1 FROM authors WHERE id = $1', [101 + attempt])
      if (rows.length === 0) break
    }
  },
  async ancestors() {
    let id = 108
    while (id) id = (await authorById(id)).mentor_id // ancestors
  },
  async connected() {
    for (const id of [901, 902, 903, 904, 905, 906])
      await prisma.book.create({ data: { id, author: { connect: { id: 101 } } } }) // connected
    await prisma.book.deleteMany({ where: { id: { gt: 900 } } })
  },
  async transaction() {
    const books = await allBooks()
    await prisma.$transaction(
      books.map((book) =>
        prisma.author.updateMany({ where: { id: book.author_id }, data: { name: 'A' } }),
      ),
    )
  },
  async inTurn() {
    await option('a')
    await option('b')
    await option('c')
    await option('d')
    await option('e')
    await option('f')
  },
  async together() {
    await Promise.all([
      option('a'),
      option('b'),
      option('c'),
      option('d'),
      option('e'),
      option('f'),
    ])
  },
  async bundled() {
    await bundled(pool) // bundled-library
  },
  async external() {
    await external(pool) // external-library
  },
}
