// MongoDB's batch forms, in the words of Mongoose or of the driver.
import type { CallGroup } from '../../model/call.js'
import type { Site } from '../../model/site.js'
import type { BatchForm, Repeat } from '../batch-form.js'

export const MONGODB_WALK =
  'this likely walks a tree or a chain, whose ids are not known in advance. Get them in one `$graphLookup`, or load the whole tree once and walk it in code.'

export const MONGODB_PLAN =
  "run it with `explain('executionStats')`, and look for a COLLSCAN or a SORT that an index would avoid."

/** A repeated command, as its shape and the app's call show it. */
interface Command {
  /** As the shape has it: `findOne`. */
  method: string
  isMongoose: boolean
  /** The one field that picks each item, if a list of values can stand for it. */
  field: string | undefined
  /** The filter that takes all items. */
  filter: string
  /** `User.find()` or `find()` */
  named(method: string): string
}

const inOne = (how: string): BatchForm => ({ how, becomes: 1 })
const quoted = (field: string): string => (field.includes('.') ? `'${field}'` : field)

/** The changing field, where the filter's top level tests it once, and only for equality. */
function fieldOf({ text, varyingColumn: field, alsoVarying }: CallGroup): string | undefined {
  if (!field || alsoVarying || field.includes('*') || /\$(n?or|elemMatch)\b/.test(text))
    return undefined
  const [, test, again] = text.split(` ${field}: `)
  return again === undefined && /^(\?|\{ \$(in|eq): \? \})/.test(test ?? '') ? field : undefined
}

function commandOf({ call, site: { orm, packages } }: Repeat): Command {
  const isMongoose = orm ? orm.library === 'mongoose' : packages.includes('mongoose')
  const field = fieldOf(call)
  const [, method = '', first = ''] = /(\w+)\((.*)/.exec(call.text) ?? []
  const isSole = /^(\[\{ \$match: |[\w.*]+, )?\{ [\w.]+: (\?|\{ \$\w+: \? \}) \}/.test(first)
  return {
    method,
    isMongoose,
    field,
    filter: field
      ? `\`{ ${quoted(field)}: { $in: ids } }\`${isSole ? '' : ', beside its other conditions'}`
      : "an `$or` that has one entry for each item, with all of that item's conditions",
    named: (name) => `\`${orm?.model ? `${orm.model}.` : ''}${name}()\``,
  }
}

function populate({ site: { orm }, mayJoin }: Repeat): BatchForm {
  const [path] = orm?.arguments?.relations ?? []
  const onQuery = `\`.populate(${path ? `'${path}'` : ''})\` on the query that loads them all`
  const onModel =
    path && orm?.model
      ? `\`${orm.model}.populate(docs, '${path}')\``
      : "the model's `populate()` with all of them"
  return inOne(
    `populate all documents at once: put ${onQuery}${mayJoin ? '' : `, or call ${onModel}`}.`,
  )
}

function find({ call, site, mayJoin }: Repeat, command: Command): BatchForm {
  const { method, isMongoose, field, filter, named } = command
  const isCut = method === 'find' ? call.limited : call.ordered
  if (isCut) {
    return inOne(
      `load the wanted documents of every item in one ${named('aggregate')}: \`$match\` ${filter}, then \`$group\` by ${field ? `\`$${field}\`` : 'the item'} with \`$topN\` in the same order. A limit on one \`find()\` would cut the whole result.`,
    )
  }
  const order = call.ordered ? ', in the same order' : ''
  const first = method === 'findOne' && field !== '_id' ? " Keep each item's first match." : ''
  const all = `in one ${named('find')} with ${filter}${order}`
  const path = site.parent?.column
  if (!mayJoin || !field) return inOne(`load ${call.table} ${all}.${first}`)
  // A populate is a second query, and follows only a reference to an `_id`.
  if (isMongoose) {
    const fills = field === '_id' && path && path !== '_id' && /^[A-Za-z_]+$/.test(path)
    const other = fills
      ? `, or, if the schema gives \`${path}\` a \`ref\`, put \`.populate('${path}')\` on that query`
      : ''
    return inOne(`load ${call.table} ${all}${other}.${first}`)
  }
  return {
    ...inOne(`load ${call.table} ${all}, or with that query (\`$lookup\`).${first}`),
    joinsParent: true,
  }
}

function aggregate(
  { call }: Repeat,
  { method, isMongoose, field, filter, named }: Command,
): BatchForm {
  const key = field ? `\`$${field}\`` : 'what tells the items apart'
  if (method === 'aggregate') {
    if (/\$(search|searchMeta|vectorSearch|geoNear):/.test(call.text))
      return {
        how: 'a search takes one item at a time. Join the pipelines with `$unionWith`, or store what they find.',
        becomes: undefined,
      }
    const grouped = call.aggregate
      ? ` Group by ${key} too; an item with no documents has no result.`
      : ''
    const cut = call.limited
      ? ' A `$limit` would cut the whole result, so use `$topN` in a `$group`.'
      : ''
    return inOne(`run this pipeline once: \`$match\` ${filter}.${grouped}${cut}`)
  }
  const total = method === 'distinct' ? '`$addToSet`' : '`{ $sum: 1 }`'
  const casting = isMongoose
    ? ' Mongoose does not cast a pipeline, so pass ObjectIds, not strings.'
    : ''
  return inOne(
    `${method === 'distinct' ? 'collect' : 'count'} for all items in one ${named('aggregate')}: \`$match\` ${filter}, then \`$group\` by ${key} with ${total}. An item with no documents then has no result.${casting}`,
  )
}

function write(
  { call, site }: Repeat,
  { method, isMongoose, field, filter, named }: Command,
): BatchForm {
  if (site.orm?.method === 'save')
    return inOne(`collect the documents and save them in one ${named('bulkSave')}.`)
  if (method.startsWith('insert'))
    return inOne(
      `collect the documents and write them in one ${named('insertMany')}.${isMongoose ? ' It validates them, but runs no `save` middleware.' : ''}`,
    )

  const entry = method.replace(
    /^findOneAnd(\w)(\w+)/,
    (_, first: string, rest: string) => `${first.toLowerCase()}${rest}One`,
  )
  const loses = [
    ...(entry === method ? [] : ['returns no documents']),
    ...(isMongoose ? ['runs no query middleware'] : []),
  ].join(', and ')
  const bulk = `one ${named('bulkWrite')} with one \`${entry}\` for each item.${loses && ` It ${loses}.`}`
  // A filter on another field may match more than the one document that each call takes.
  const takesAll = field && (field === '_id' || method.endsWith('Many')) && entry === method
  if (takesAll && entry.startsWith('delete'))
    return inOne(`call one ${named('deleteMany')} with ${filter}.`)
  const isShared = takesAll && entry.startsWith('update') && !call.text.includes('upsert')
  return {
    ...inOne(`send ${bulk}`),
    otherwise: isShared
      ? `If all get the same change, one ${named('updateMany')} with ${filter} does too.`
      : undefined,
  }
}

export function mongodbForm(repeat: Repeat): BatchForm {
  const { call, site } = repeat
  const command = commandOf(repeat)
  if (site.orm?.library === 'mongoose' && (site.orm.method ?? 'populate') === 'populate')
    return populate(repeat)
  if (call.operation === 'AGGREGATE' || /^(COUNT|DISTINCT)$/.test(call.operation))
    return aggregate(repeat, command)
  // The `save()` of a document that has not changed only looks whether it is still there.
  return call.kind === 'write' || site.orm?.method === 'save'
    ? write(repeat, command)
    : find(repeat, command)
}

/** For one call of the app's that sends a command for each item, where another call would not. */
export function mongodbInsideCall({ orm, repeater }: Site): string | undefined {
  if (repeater !== 'mongoose' && repeater !== 'mongodb') return undefined
  if (orm?.method === 'create')
    return "Mongoose's `create()` saves each document of an array by itself. `insertMany()` sends them all at once, but runs no `save` middleware."
  if (orm?.method === 'bulkWrite')
    return 'an ordered `bulkWrite()` sends a command each time the kind of operation changes. Sort the operations by kind, or pass `ordered: false`.'
  if (orm?.library === 'mongoose' && (orm.method ?? 'populate') === 'populate')
    return 'Mongoose populates each document by itself under `perDocumentLimit`, and in a cursor with no `batchSize`. Give the cursor one, or cut the lists in code.'
  return undefined
}
