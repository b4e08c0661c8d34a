import { cases } from '../../../lib/cases'

export async function GET(_request, { params }) {
  const rows = await cases[(await params).name]()
  return Response.json(rows.flat().map((row) => row.name))
}
