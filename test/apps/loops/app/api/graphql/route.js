import { graphql, GraphQLInt, GraphQLList, GraphQLObjectType, GraphQLSchema } from 'graphql'
import { prisma } from '../../../lib/db'

const id = { type: GraphQLInt }
const Book = new GraphQLObjectType({ name: 'Book', fields: { id } })
const books = {
  type: new GraphQLList(Book),
  resolve: (author) => prisma.book.findMany({ where: { authorId: author.id } }), // per-author
}
const Author = new GraphQLObjectType({ name: 'Author', fields: { id, books } })
const authors = { type: new GraphQLList(Author), resolve: () => prisma.author.findMany() }
const schema = new GraphQLSchema({
  query: new GraphQLObjectType({ name: 'Query', fields: { authors } }),
})

export async function POST(request) {
  return Response.json(await graphql({ schema, source: await request.text() }))
}
