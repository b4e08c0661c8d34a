import { cases } from '../../../lib/cases'

export async function GET(request, { params }) {
  const result = await cases[(await params).name](request)
  return result instanceof Response ? result : Response.json(result ?? null)
}
