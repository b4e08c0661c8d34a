import { NextResponse, type NextRequest } from 'next/server'

export const config = { matcher: '/badge/:path*' }

/** As strict as a dev server's page can have it: Next's own dev tools break it, and are told apart. */
export function proxy(request: NextRequest) {
  const nonce = btoa(crypto.randomUUID())
  const policy = `default-src 'self'; script-src 'nonce-${nonce}' 'strict-dynamic' 'unsafe-eval'; style-src 'self' 'nonce-${nonce}'`
  const headers = new Headers(request.headers)
  headers.set('content-security-policy', policy)
  return NextResponse.next({
    request: { headers },
    headers: { 'content-security-policy': policy, 'server-timing': 'app;dur=1' },
  })
}
