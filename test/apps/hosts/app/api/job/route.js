import { timeLeft } from 'next-checkup'
import { run } from '../../../lib/cases.js'

export async function GET(request) {
  await run(request.url)
  return Response.json(timeLeft())
}
