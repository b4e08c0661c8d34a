// For runtimes that Next.js itself does not start on.
import { onRequestError, registerCheckup } from 'next-checkup'
import { work } from './work.js'

export async function answer() {
  await registerCheckup()
  await onRequestError(new Error('planted'), {}, {})
  return work()
}
