import { renderPdf } from '@/lib/pdf'

// Slow: every cold start loads the renderer, though few requests ask for a PDF.
export function GET(request: Request) {
  const wantsPdf = new URL(request.url).searchParams.has('pdf')
  return new Response(wantsPdf ? renderPdf('Invoice') : 'Invoice')
}
