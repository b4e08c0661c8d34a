import { cases } from '../../../../lib/cases'

export async function GET(request, { params }) {
  await cases[(await params).name](request.nextUrl.searchParams)
  return new Response('ok')
}
