import { ormCases } from '../../../lib/orm-cases'
import { pgCases } from '../../../lib/pg-cases'

export async function GET(_request, { params }) {
  await { ...pgCases, ...ormCases }[(await params).name]()
  return new Response('done')
}
