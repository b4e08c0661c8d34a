import { query } from '../../../../lib/db.js'

export const revalidate = 300

export default async function Page() {
  return (await query('SELECT id FROM caches_events')).length
}
