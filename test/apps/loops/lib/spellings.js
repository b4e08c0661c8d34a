import { allBooks, authorById, authorOf, each, option } from './data'
import { pool, query } from './db'
// oxlint-disable-next-line import/no-cycle -- the recursion is meant to cross files
import { withMentors } from './tree'

const deep = (depth) =>
  depth === 0 ? authorOf : async (book) => ({ depth, author: await deep(depth - 1)(book) })
const plainly = (id) => pool.query('SELECT * FROM authors WHERE id = $1', [id])

export async function mentorOf({ mentor_id: id }) {
  return id && (await withMentors(id)) // crossFile
}

async function withRetry(work, left = 3) {
  try {
    return await work()
  } catch (error) {
    if (left === 0) throw error
    return withRetry(work, left - 1)
  }
}

async function inChunks(ids) {
  const found = []
  for (let at = 0; at < ids.length; at += 100) {
    found.push(
      ...(await query('SELECT * FROM authors WHERE id = ANY($1)', [ids.slice(at, at + 100)])),
    )
  }
  return found
}

async function optionsFor(keys) {
  const values = []
  for (const key of keys) values.push(await option(key))
  return values
}

async function descend(id) {
  const juniors = await query('SELECT * FROM authors WHERE mentor_id = $1', [id])
  for (const junior of juniors) await descend(junior.id) // tree
}

class Catalogue {
  async credit(book) {
    return await authorOf(book)
  }

  async creditAll(books) {
    await Promise.allSettled(books.map(this.credit.bind(this))) // bound
  }
}

function creditEach(books) {
  return Promise.all(books.map(authorOf)) // returned
}

function creditInTurn(books) {
  return each(books, async (book) => {
    await authorOf(book) // handedOn
  })
}

/** Each runs for eight items, in the loop on the line that ends in its name. */
export const loops = {
  async indexed(books) {
    for (let at = 0; at < books.length; at++) await authorOf(books[at]) // indexed
  },
  async doWhile(books) {
    let at = 0
    do {
      await authorOf(books[at]) // doWhile
    } while (++at < books.length)
  },
  async pushed(books) {
    const pending = []
    for (const book of books) {
      pending.push(authorOf(book)) // pushed
    }
    await Promise.all(pending)
  },
  async unawaited(books) {
    books.forEach(async (book) => {
      await authorOf(book) // unawaited
    })
    await pool.query('SELECT pg_sleep(0.2)')
  },
  async reduced(books) {
    await books.reduce(async (before, book) => {
      await before
      await authorOf(book) // reduced
    }, undefined)
  },
  async arrayFrom(books) {
    await Promise.all(Array.from(books, (book) => authorOf(book))) // arrayFrom
  },
  async synchronous(books) {
    await Promise.all(
      books.map((book) => {
        const id = book.author_id
        return plainly(id) // synchronous
      }),
    )
  },
  async deeply(books) {
    const load = deep(40)
    for (const book of books) await load(book) // deeply
  },
  async retried(books) {
    for (const book of books) {
      await withRetry(() => authorOf(book)) // retried
    }
  },
  async chunked(books) {
    for (const book of books) await inChunks([book.author_id]) // chunked
  },
  async callback(books) {
    await each(books, async (book) => {
      await authorOf(book) // callback
    })
  },
  async nested(books) {
    for (const half of [books.slice(0, 4), books.slice(4)]) {
      for (const book of half) await authorOf(book) // nested
    }
  },
  async branches(books) {
    for (const book of books) {
      if (book.id % 2)
        await authorOf(book) // branches
      else await authorById(book.author_id)
    }
  },
  async searched(books) {
    for (const book of books) {
      if ((await authorOf(book)).name === 'Nobody') return // searched
    }
  },
  bound: (books) => new Catalogue().creditAll(books),
  returned: creditEach,
  handedOn: creditInTurn,
  tree: () => descend(107),
  crossFile: async () => void (await withMentors(108)),
}

/** Each asks for six options, and has no loop that turns. */
export const writtenOut = {
  async started() {
    const a = option('a')
    const b = option('b')
    const c = option('c')
    const d = option('d')
    const e = option('e')
    const f = option('f')
    return [await a, await b, await c, await d, await e, await f]
  },
  listed: () =>
    Promise.all([option('a'), option('b'), option('c'), option('d'), option('e'), option('f')]),
  async loopOfOne() {
    await optionsFor(['a'])
    await optionsFor(['b'])
    await optionsFor(['c'])
    await optionsFor(['d'])
    await optionsFor(['e'])
    await optionsFor(['f'])
  },
  async insideLoopOfOne() {
    for (const first of ['a']) {
      await Promise.all([
        option(first),
        option('b'),
        option('c'),
        option('d'),
        option('e'),
        option('f'),
      ])
    }
  },
  async middleware() {
    const steps = [async () => {}, () => writtenOut.loopOfOne()]
    for (const step of steps) await step()
  },
}

export async function runSpelling(name) {
  await (loops[name] ? loops[name](await allBooks()) : writtenOut[name]())
}
