import { customerById } from '@/lib/data/customers'

export async function GET(_request: Request, { params }: { params: Promise<{ id: string }> }) {
  return Response.json(await customerById(Number((await params).id)))
}
