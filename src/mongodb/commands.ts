// Writes each command as the call of the shell that would send it, without values.
import type { Range, Reach, Shape } from '../model/statement.js'
import { braced, type Values } from './filters.js'
import { shownCollection } from './names.js'
import { entriesOf, isDocument, type Document } from './values.js'

const MAX_STAGES = 32
const MAX_FIELDS = 32

const UPDATE_OPERATOR =
  /^\$(set|unset|inc|mul|min|max|rename|currentDate|setOnInsert|push|addToSet|pop|pull|pullAll|bit)$/
const STAGE =
  /^\$(addFields|bucket(Auto)?|collStats|count|densify|documents|facet|fill|geoNear|graphLookup|group|indexStats|limit|lookup|match|merge|out|project|rankFusion|redact|replace(Root|With)|sample|search(Meta)?|set|setWindowFields|skip|sort|sortByCount|unionWith|unset|unwind|vectorSearch)$/
/** These ask for something, as `$match` does. */
const SEARCH = /^\$(search(Meta)?|vectorSearch|geoNear)$/
const PAGES = /^(search(After|Before)|minDistance)$/
const TOTALS = /^\$(group|count|sortByCount|bucket(Auto)?)$/

export interface Written extends Pick<Shape, 'kind' | 'aggregate' | 'ordered'> {
  /** What follows the collection: `findOne({ _id: ? })`. */
  call: string
  takes?: Range['takes']
  /** Where that is not the command's own collection alone. */
  reach?: Reach
}

type Writer = (command: Document, values: Values) => Written

/** Driver 7 may hand over a bulk write's entries in a sequence that it has serialised. */
function listOf(given: unknown): Document[] {
  const list = Array.isArray(given) ? given : (given as Document | undefined)?.documents
  return Array.isArray(list) ? (list as Document[]) : []
}

function takenBy(limit: unknown, skip: unknown): Range['takes'] {
  return skip ? 'page' : limit === 1 ? 'one' : limit ? 'page' : 'all'
}

function sortOf(sort: unknown, values: Values): string {
  const keys = entriesOf(sort).slice(0, MAX_FIELDS)
  return keys.length > 0 ? `.sort(${braced(keys.map(([key]) => `${values.pathOf(key)}: ?`))})` : ''
}

const find: Writer = ({ filter, sort, skip, limit, singleBatch }, values) => {
  const isOne = limit === 1 && singleBatch === true
  const start = `${isOne ? 'findOne' : 'find'}(${values.filter(filter)})`
  const order = sortOf(sort, values)
  const cut = `${skip ? '.skip(?)' : ''}${limit && !isOne ? '.limit(?)' : ''}`
  return {
    call: start + order + cut,
    kind: 'read',
    ordered: order !== '',
    takes: takenBy(limit, skip),
  }
}

function stageOf([name, body]: [string, unknown], values: Values): string {
  if (name === '$match') return `{ $match: ${values.filter(body)} }`
  if (SEARCH.test(name))
    values.add(
      'item',
      entriesOf(body).filter(([key]) => !PAGES.test(key)),
    )
  const from = isDocument(body) && /lookup$/i.test(name) ? body.from : undefined
  const shown = typeof from === 'string' ? `{ from: ${shownCollection(from)} }` : '?'
  return `{ ${STAGE.test(name) ? name : '*'}: ${shown} }`
}

const aggregate: Writer = (command, values) => {
  const stages = listOf(command.pipeline).flatMap((stage) => entriesOf(stage).slice(0, 1))
  const bodies = new Map(stages)
  const has = (test: RegExp): boolean => stages.some(([name]) => test.test(name))
  const total = bodies.get('$group') as Document | undefined
  const isCount = stages.length === 2 && stages[0]![0] === '$match' && total?._id === 1 && total.n
  const shown = stages.slice(0, MAX_STAGES)
  const writes = has(/^\$(out|merge)$/)
  return {
    call: isCount
      ? `countDocuments(${values.filter(bodies.get('$match'))})`
      : `aggregate([${shown.map((stage) => stageOf(stage, values)).join(', ')}])`,
    kind: writes ? 'write' : has(/^\$sample$/) ? 'other' : 'read',
    aggregate: has(TOTALS),
    ordered: bodies.has('$sort'),
    // A facet is how a page is asked for together with its total.
    takes: bodies.has('$facet') ? 'page' : takenBy(bodies.get('$limit'), bodies.get('$skip')),
    reach: writes || has(/^\$(\w*lookup|unionWith|facet)$/i) ? 'unknown' : undefined,
  }
}

/** Its fields are left out: `save()` sends only those that changed, and a loop of it is one loop. */
function changeOf(change: unknown, values: Values): string {
  if (Array.isArray(change)) return '[?]'
  const operators = entriesOf(change).filter(([name]) => UPDATE_OPERATOR.test(name))
  // What is set picks no item, or a job that notes its progress would be a loop. What is added does.
  for (const [name, fields] of operators) {
    const isOne = entriesOf(fields).every(([, value]) => !isDocument(value) || !('$each' in value))
    if (/^\$(push|addToSet)$/.test(name)) values.add(isOne ? 'item' : 'batch', fields)
  }
  return operators.length > 0 ? braced(operators.map(([name]) => `${name}: ?`).sort()) : '?'
}

const upsertOf = (upsert: unknown): string => (upsert ? ', { upsert: true }' : '')

/** A command with a list of entries, which is a batch unless there is one. */
function write(
  field: string,
  many: string,
  one: (entry: Document, values: Values) => string,
): Writer {
  return (command, values) => {
    const list = listOf(command[field])
    if (list.length === 1) return { call: one(list[0]!, values), kind: 'write' }
    values.add('batch', [list.length, list[0], list.at(-1)])
    return { call: many, kind: 'write' }
  }
}

const insert = write('documents', 'insertMany(?)', (document, values) => {
  const fields = new Map(entriesOf(document).slice(0, MAX_FIELDS))
  // GridFS writes a file in chunks, and all of them are one item.
  const isChunk = ['files_id', 'n', 'data'].every((name) => fields.has(name))
  for (const [name, value] of fields)
    values.add(isChunk && name !== 'files_id' ? 'paging' : 'item', value)
  return 'insertOne(?)'
})

const update = write('updates', 'bulkWrite(?)', ({ q, u, multi, upsert }, values) => {
  const filter = values.filter(q)
  const change = changeOf(u, values)
  const method = multi ? 'updateMany' : change === '?' ? 'replaceOne' : 'updateOne'
  return `${method}(${filter}, ${change}${upsertOf(upsert)})`
})

const remove = write(
  'deletes',
  'bulkWrite(?)',
  ({ q, limit }, values) => `${limit ? 'deleteOne' : 'deleteMany'}(${values.filter(q)})`,
)

const findAndModify: Writer = (command, values) => {
  const filter = values.filter(command.query)
  const order = sortOf(command.sort, values)
  const change = command.remove ? undefined : changeOf(command.update, values)
  const call = change
    ? `findOneAnd${change === '?' ? 'Replace' : 'Update'}(${filter}, ${change}${upsertOf(command.upsert)})`
    : `findOneAndDelete(${filter})`
  return { call: call + order, kind: 'write', ordered: order !== '' }
}

const count: Writer = ({ query }, values) => ({
  call: query ? `count(${values.filter(query)})` : 'estimatedDocumentCount()',
  kind: 'read',
  aggregate: true,
})

const distinct: Writer = ({ key, query }, values) => ({
  call: `distinct(${values.pathOf(String(key))}, ${values.filter(query)})`,
  kind: 'read',
})

/** The commands whose first value names a collection, and that have a filter or documents. */
export const WRITERS = new Map<string, Writer>(
  Object.entries({
    find,
    aggregate,
    count,
    distinct,
    insert,
    update,
    delete: remove,
    findAndModify,
  }),
)
