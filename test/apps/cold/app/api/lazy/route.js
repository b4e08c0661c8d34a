export async function GET(request) {
  if (request.nextUrl.searchParams.has('load')) await import('slow-lazy')
  return new Response('lazy')
}
