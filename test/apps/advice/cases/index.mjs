import { driverCases, drizzleCases, knexCases, kyselyCases } from './builders.mjs'
import { operationCases } from './operations.mjs'
import { prismaCases } from './prisma.mjs'

const groups = {
  Prisma: prismaCases,
  Drizzle: drizzleCases,
  Kysely: kyselyCases,
  knex: knexCases,
  driver: driverCases,
  operation: operationCases,
}

export const cases = Object.fromEntries(
  Object.entries(groups).flatMap(([library, group]) =>
    Object.entries(group).map(([name, both]) => [`${library} ${name}`, both]),
  ),
)
