import { connection } from 'next/server'

export default async function Page() {
  await connection()
  await fetch(`${process.env.UPSTREAM}/slow`)
  return <p>slow</p>
}
