import type { OrmCall } from '../../model/site.js'
import type { BatchForm, Repeat } from '../batch-form.js'
import { hasOption, keyOf } from './orm-key.js'

const belowPayload = ({ call }: Repeat): string =>
  call.system === 'mongodb' ? '`payload.db.collections`' : '`payload.db.drizzle`'

function whereOf(orm: OrmCall): string {
  const { field, others } = keyOf(orm)
  if (field) return `\`where: { ${field}: { in: ids } }\`${others}`
  return "a `where` whose `or` has one entry for each item, with all of that item's conditions"
}

function read(repeat: Repeat, orm: OrmCall): BatchForm {
  const { method = 'find', model = 'the documents' } = orm
  const { field, named } = keyOf(orm)
  const versions = /(Global)?Version/.exec(method)?.[0]
  const name = versions ? `find${versions}s` : 'find'
  const all = `one \`payload.${name}\` with ${whereOf(orm)} and \`pagination: false\``
  if (method.startsWith('count')) {
    return {
      how: `read ${model} in ${all}. Select only ${named}, at \`depth: 0\`, and count in code; for large counts, group them with ${belowPayload(repeat)}.`,
      becomes: 1,
    }
  }
  // Only a relationship, which holds an id, is filled in by `depth`.
  const joins = repeat.mayJoin && field === 'id' && !versions
  const cut = hasOption(orm, 'limit', 'page')
    ? " A `limit` would cut the whole result, so apply it to each item's documents in code."
    : ''
  return {
    how: `load ${model} in ${all}${joins ? ', or raise the `depth` of the query that returns their ids' : ''}.${cut}`,
    becomes: 1,
  }
}

/** Payload's bulk writes still write one document after another, so they promise no count. */
export function payloadForm(repeat: Repeat, orm: OrmCall): BatchForm {
  const { method = repeat.call.kind === 'read' ? 'find' : '' } = orm
  if (method === 'findGlobal' || method === 'auth')
    return { how: `call \`payload.${method}\` once, and pass its result on.`, becomes: undefined }
  if (/^(find|count)/.test(method)) return read(repeat, orm)
  const below = `If these need no hooks, validation or versions, write them in one statement with ${belowPayload(repeat)}.`
  if (method !== 'update' && method !== 'delete')
    return { how: `Payload writes one document at a time. ${below}`, becomes: undefined }
  const same = method === 'update' ? ', if all get the same `data`' : ''
  return {
    how: `call \`payload.${method}\` once, with ${whereOf(orm)}${same}. That reads the documents together, but still writes each. ${below}`,
    becomes: undefined,
  }
}
