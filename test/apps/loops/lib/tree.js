import { authorById } from './data'
// oxlint-disable-next-line import/no-cycle -- the recursion is meant to cross files
import { mentorOf } from './spellings'

export async function withMentors(id) {
  const author = await authorById(id)
  return { ...author, mentor: await mentorOf(author) }
}
