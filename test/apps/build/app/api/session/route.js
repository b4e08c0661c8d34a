import { getSession } from '../../../lib/session.js'

export async function GET(request) {
  if (request.nextUrl.searchParams.has('other')) throw new Error('Card 4242 was declined')
  const session = await getSession()
  return Response.json(session.user)
}
