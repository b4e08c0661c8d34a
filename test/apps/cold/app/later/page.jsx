import { connection } from 'next/server'
import { bundled } from 'slow-bundled'
import { greet } from '../../lib/light'

export default async function Page() {
  await connection()
  return <p>{greet(bundled())}</p>
}
