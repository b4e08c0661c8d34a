import { pool } from '../../../lib/db.js'
import { createMailer } from '../../../lib/mail.js'
import note from '../../../lib/note.txt'
import { Counter } from '../../counter.jsx'

const mailer = createMailer()

export const generateStaticParams = () => ['1', '2', '3', '4'].map((id) => ({ id }))

export default async function Post({ params }) {
  const { id } = await params
  // Only the first two pages have enough comments to loop over.
  for (let comment = 0; comment < (id <= 2 ? 6 : 2); comment++) {
    await pool.query('SELECT $1::int AS author', [comment])
  }
  return (
    <p>
      {note} {mailer.sent.length} {process.env.FROM_PRELOAD} <Counter />
    </p>
  )
}
