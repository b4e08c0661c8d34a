export function proxy(request) {
  const { pathname } = request.nextUrl
  if (pathname === '/private.svg') return new Response(null, { status: 403 })
  if (pathname === '/api/jobs/guarded') return Response.redirect(new URL('/login', request.url))
}
