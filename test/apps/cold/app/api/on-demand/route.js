export async function GET() {
  await import('slow-later')
  return new Response('loaded')
}
