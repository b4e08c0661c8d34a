export function GET(request: Request) {
  const location = new URL(request.url).searchParams.get('to')!
  return new Response(null, { status: 307, headers: { location } })
}
