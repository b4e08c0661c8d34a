'use server'
import { allBooks, authorOf } from '../../lib/data'

export async function creditAuthors() {
  for (const book of await allBooks()) await authorOf(book)
}
