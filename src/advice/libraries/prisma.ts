// Fields come from the call's own arguments. A column's name says nothing sure about its field's.
import type { OrmCall } from '../../model/site.js'
import type { BatchForm, Repeat } from '../batch-form.js'
import { keywordsOf } from '../statement-traits.js'
import { hasOption, keyOf } from './orm-key.js'

/** Source does not tell the system, which may then be any of these. */
const RETURNS_NO_ROWS = ['mysql', 'mongodb', 'microsoft.sql_server', 'unknown']
const TRANSACTIONS =
  'collect the operations of every turn, and pass them to one `$transaction([…])`, if they may fail together. It still runs a statement for each, so use `findMany`, `createMany`, `updateMany` or `deleteMany` where one can stand for many.'

/** Whether the app wrote it in Prisma's words, not in SQL. */
export function speaksPrisma({ call, site: { orm } }: Repeat): boolean {
  if (call.summary.startsWith('$transaction(')) return true
  return orm?.library === 'prisma' && !orm.method?.endsWith('Raw')
}

/** What a statement most likely came from, when Prisma sent several kinds of call together. */
function likelyMethod({ call }: Repeat): string {
  if (call.operation === 'SELECT') return call.aggregate ? 'aggregate' : 'findMany'
  if (call.operation !== 'INSERT') return call.operation === 'DELETE' ? 'delete' : 'update'
  return /\b(DO|KEY) UPDATE\b/.test(keywordsOf(call)) ? 'upsert' : 'create'
}

const lowerFirst = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1)

const methodOf = ({ model }: OrmCall, method: string): string =>
  `\`${model ? `${lowerFirst(model)}.` : ''}${method}\``

function whereOf(orm: OrmCall): string {
  const { field, others } = keyOf(orm)
  if (field) return `\`where: { ${field}: { in: ids } }\`${others}`
  return "a `where` whose `OR` has one entry for each item, with all of that item's conditions"
}

function read({ call, site, mayJoin }: Repeat, orm: OrmCall): BatchForm {
  const { relations = [] } = orm.arguments ?? {}
  const { named, field } = keyOf(orm)
  const rows = orm.model ? `the ${orm.model} rows` : 'the rows'
  const isFirst = orm.method?.startsWith('findFirst')
  const all = `one ${methodOf(orm, 'findMany')} with ${whereOf(orm)}`
  if (hasOption(orm, 'take', 'skip', 'cursor') || (isFirst && hasOption(orm, 'orderBy'))) {
    const joined = mayJoin
      ? 'with that query (Prisma: `include`, where `orderBy`, `skip` and `take` apply to each parent), or '
      : ''
    return {
      how: `load ${rows} ${joined}in ${all}. There \`take\` and \`skip\` would cut the whole result, so keep the order and cut each item's rows in code.`,
      becomes: 1,
      joinsParent: mayJoin,
    }
  }
  const joined = mayJoin ? 'with that query (Prisma: `include`), or ' : ''
  const sentences = [
    `load ${rows} ${joined}in ${all}${call.ordered && hasOption(orm, 'orderBy') ? ', in the same order' : ''}.`,
  ]
  if (hasOption(orm, 'distinct')) sentences.push(`Add ${named} to \`distinct\`.`)
  if (relations.length > 0) {
    // A fluent call, `findUnique().posts()`, looks the same from here.
    sentences.push(`Let it select ${relations.map((name) => `\`${name}\``).join(' and ')} too.`)
  }
  if (orm.method?.endsWith('OrThrow')) sentences.push('It does not throw for a missing row.')
  const otherwise =
    site.repeatedBy === 'resolver' && field ? selfBatching(site.operation, orm) : undefined
  return { how: sentences.join(' '), becomes: 1, joinsParent: mayJoin, otherwise }
}

/** Prisma joins the `findUnique` calls of one tick, so a resolver can do without a DataLoader. */
function selfBatching(operation: string | undefined, orm: OrmCall): string | undefined {
  if (orm.method?.startsWith('findFirst'))
    return `Or, if ${keyOf(orm).named} is unique, use \`findUnique\`, which Prisma batches itself.`
  const [, type, field] = /^graphql (\w+)\.(\w+)$/.exec(operation ?? '') ?? []
  if (orm.method !== 'findMany' || !type || type === 'Query') return undefined
  return `Or, if the Prisma schema has that relation, return \`${lowerFirst(type)}.findUnique(…).${field}()\`, which Prisma batches into 2 queries.`
}

function aggregate({ call, mayJoin }: Repeat, orm: OrmCall, method: string): string {
  const { field, named, isPlain } = keyOf(orm)
  const where = whereOf(orm)
  if (!isPlain && call.system === 'mongodb')
    return '`groupBy` cannot group by such a filter, so use one `aggregateRaw` whose `$facet` has a pipeline for each item.'
  if (!isPlain)
    return `\`groupBy\` cannot group by such a filter, so use one \`$queryRaw\` that joins a list of the items' values, and groups by them.`
  if (method === 'groupBy')
    return `call this \`groupBy\` once, with ${named} in \`by\` and ${where}.`
  const grouped = field ? `\`groupBy({ by: ['${field}'] })\`` : `\`groupBy\` on ${named}`
  const isCount = method === 'count'
  const parent = isCount && mayJoin ? " Or select the relation's `_count` in that query." : ''
  return `${isCount ? 'count' : 'aggregate'} for all items in one ${grouped}, with ${isCount ? '`_count: true`' : 'the same aggregates'} and ${where}. An item with no rows then has no result.${parent}`
}

function update({ call }: Repeat, orm: OrmCall, method: string): string {
  const once = method === 'update' ? `one ${methodOf(orm, 'updateMany')}` : `this \`${method}\``
  const shared = `${once}${method === 'update' ? '' : ' once,'} with ${whereOf(orm)}`
  const raw =
    call.system === 'mongodb'
      ? 'one `$runCommandRaw` whose `update` has an entry in `updates` for each row, and sets any `@updatedAt` field'
      : 'one `$executeRaw` whose UPDATE joins a list of values, and sets any `@updatedAt` column'
  if (orm.arguments?.varying.data)
    return `each row gets its own \`data\`, which no Prisma method writes at once. Use ${raw}.`
  const limits = method === 'update' ? ' It does no nested writes, and skips a missing row.' : ''
  return `call ${shared}.${limits} Where \`data\` differs, or a key comes up twice, use ${raw}.`
}

function write(repeat: Repeat, orm: OrmCall, method: string): string {
  const { system } = repeat.call
  if (method === 'create') {
    const returning = RETURNS_NO_ROWS.includes(system)
      ? ''
      : ', or `createManyAndReturn` if you use the results'
    const implicit =
      system === 'mongodb' ? '' : ', or a `$executeRaw` for an implicit many-to-many table'
    return `collect the rows and write them in one ${methodOf(orm, 'createMany')}${returning}. Nested writes need one such call for each model${implicit}.`
  }
  if (method.startsWith('createMany'))
    return 'move this call out of the loop: collect the rows of every turn, and pass them as one `data` array.'
  if (method === 'upsert' && system === 'mongodb')
    return "Prisma's `upsert` takes one row, so write all rows in one `$runCommandRaw`: an `update` whose entries in `updates` have `upsert: true`."
  if (method === 'upsert')
    return "Prisma's `upsert` takes one row, so write all rows in one `$executeRaw`: an INSERT with a list of VALUES that updates on a conflict. Send each key only once."
  if (method === 'delete')
    return `call one ${methodOf(orm, 'deleteMany')} with ${whereOf(orm)}. It returns no rows, and skips a missing one.`
  if (method === 'deleteMany') return `call this \`deleteMany\` once, with ${whereOf(orm)}.`
  return update(repeat, orm, method)
}

export function prismaForm(repeat: Repeat): BatchForm {
  const { call, site } = repeat
  const orm: OrmCall = site.orm?.method ? site.orm : { library: 'prisma' }
  const method = orm.method ?? likelyMethod(repeat)
  // An extension may put each call in a transaction, and then that call is what the app wrote.
  if (call.summary.startsWith('$transaction(') && !orm.model)
    return { how: TRANSACTIONS, becomes: 1 }
  if (method.startsWith('find')) return read(repeat, orm)
  const aggregates = ['count', 'aggregate', 'groupBy'].includes(method)
  return { how: (aggregates ? aggregate : write)(repeat, orm, method), becomes: 1 }
}
