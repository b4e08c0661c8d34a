/** The handler of `app/<suite>/[name]/route.js`. It gives a case the ids from 1 to `?size=`. */
export function routeFor(exported) {
  const cases = { ...exported }
  return async (request, { params }) => {
    const { name } = await params
    const size = Number(request.nextUrl.searchParams.get('size') ?? 6)
    const ids = Array.from({ length: size }, (_, index) => index + 1)
    try {
      return Response.json({ value: await cases[name](ids) })
    } catch ({ name: error, code, message }) {
      return Response.json({ error, code, message })
    }
  }
}
