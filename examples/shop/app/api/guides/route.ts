import { allGuides } from '@/lib/data/guides'

export const dynamic = 'force-static'

export async function GET() {
  return Response.json(await allGuides())
}
