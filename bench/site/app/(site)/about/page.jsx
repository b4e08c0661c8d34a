import { getPayload } from 'payload'
import config from '../../../payload.config.js'

export const dynamic = 'force-dynamic'

export default async function About() {
  const payload = await getPayload({ config })
  const { totalDocs } = await payload.count({ collection: 'authors' })
  return <p>{totalDocs} authors write here.</p>
}
