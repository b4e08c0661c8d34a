import { eachUser } from './lib/db'

export const config = { matcher: ['/joined', '/legacy/:id'] }

export async function proxy(request) {
  const count = request.nextUrl.searchParams.get('proxy')
  if (count) await eachUser(Number(count))
}
