import { work } from '../../../lib/work.js'

export async function GET() {
  return Response.json(await work())
}
