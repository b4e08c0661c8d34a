import { buildSchema, graphql } from 'graphql'
import { ids, prisma } from '../../lib/clients'

const schema = buildSchema(`
  type User { name: String }
  type Row { first: User, unique: User }
  type Query { rows: [Row] }
`)
const { first, unique } = schema.getType('Row').getFields()
first.resolve = (id) => prisma.user.findFirst({ where: { id } }) // resolver
unique.resolve = (id) => {
  return prisma.user.findUnique({ where: { id } })
}

export async function GET(request) {
  const source = request.nextUrl.searchParams.get('query')
  return Response.json(await graphql({ schema, source, rootValue: { rows: ids } }))
}
