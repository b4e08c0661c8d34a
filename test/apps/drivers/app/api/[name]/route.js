import * as exported from '../../../lib/cases.js'

const cases = { ...exported }

export async function GET(request, { params }) {
  const { name } = await params
  const size = Number(request.nextUrl.searchParams.get('size'))
  const ids = Array.from({ length: size }, (_, index) => index + 1)
  try {
    return Response.json({ value: await cases[name](ids) })
  } catch ({ name: error, code, message }) {
    return Response.json({ error, code, message })
  }
}
