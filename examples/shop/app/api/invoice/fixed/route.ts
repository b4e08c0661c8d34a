// Fixed: the renderer loads when a PDF is asked for.
export async function GET(request: Request) {
  if (!new URL(request.url).searchParams.has('pdf')) return new Response('Invoice')
  const { renderPdf } = await import('@/lib/pdf')
  return new Response(renderPdf('Invoice'))
}
