import { authorById } from './data'
import { mentorOf } from './spellings'

export async function withMentors(id) {
  const author = await authorById(id)
  return { ...author, mentor: await mentorOf(author) }
}
