import { connection } from 'next/server'
import { loop } from '../../../lib/db.js'

export default async function Layout({ children }) {
  await connection()
  await loop()
  return children
}
