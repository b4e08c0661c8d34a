export async function GET() {
  await new Promise((resolve) => setTimeout(resolve, 1200))
  return new Response('slow')
}
