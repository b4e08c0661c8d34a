import { runSpelling } from '../../../../lib/spellings'

export async function GET(_request, { params }) {
  await runSpelling((await params).name)
  return new Response('ok')
}
