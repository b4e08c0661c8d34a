// PostgREST, in the words of supabase-js. Its shapes are written as SQL, with `?` for each value.
import type { CallGroup } from '../../model/call.js'
import type { BatchForm, Repeat } from '../batch-form.js'
import { needsWholeConditions, takesRange } from '../statement-traits.js'

const FUNCTION = /^SELECT .* FROM (?:\w+|"[^"]+")\(…\)/
const OWN_FUNCTION = 'a database function that takes all items, called with one `.rpc()`'
const CAPS =
  'Send a few hundred ids at a time, since they go in the URL; Supabase cuts a result at 1,000 rows by default.'

const inOne = (how: string): BatchForm => ({ how, becomes: 1 })

/** The column of the one filter that changes, if that is a plain `.eq()` or `.in()`. */
function listableColumn(call: CallGroup): string | undefined {
  if (call.alsoVarying || needsWholeConditions(call)) return undefined
  let conditions = /\bWHERE (.*)/.exec(call.text)?.[1]?.replaceAll('IN (?)', '= ?') ?? ''
  // What stands in parentheses came from `.or()`.
  for (let before = ''; before !== conditions;)
    [before, conditions] = [conditions, conditions.replace(/\([^()]*\)/g, '')]
  const columns = [...conditions.matchAll(/(?:^| AND )([\w.]+) = \?/g)]
    .map(([, column]) => column!)
    .filter((column) => column.split('.').at(-1) === call.varyingColumn)
  return columns.length === 1 ? columns[0] : undefined
}

function filterFor(call: CallGroup, column: string | undefined): string {
  if (column) return `\`.in('${column}', ids)\` in place of its filter on ${column}`
  return takesRange(call) && !call.alsoVarying
    ? 'one `.or()` that has an `and(…)` for each range'
    : "one `.or()` that has an `and(…)` for each item, with all of that item's filters"
}

/** It takes a foreign key, which nothing in a request shows. */
function embedding({ site, mayJoin }: Repeat, embedded: string): string | undefined {
  const parent = mayJoin ? site.parent : undefined
  if (!parent?.text.startsWith('SELECT') || FUNCTION.test(parent.text)) return undefined
  return `add \`${embedded}\` to the \`.select()\` of ${parent.table ?? 'that query'}, if a foreign key joins them`
}

function aggregate(repeat: Repeat, table: string, column: string | undefined): BatchForm {
  const { text } = repeat.call
  const counts = /^SELECT count\b/.test(text)
  const embed = counts && column && embedding(repeat, `${table}(count)`)
  const grouped = `group in a view, or in ${OWN_FUNCTION}`
  if (!embed) return inOne(`aggregate ${table} once for all items: ${grouped}.`)
  const others = text.includes(' AND ') ? `, and put \`${table}.\` before its other filters` : ''
  return {
    how: `count with that query: ${embed}${others}. Or ${grouped}.`,
    becomes: 1,
    joinsParent: true,
  }
}

function read(repeat: Repeat, table: string, column: string | undefined): BatchForm {
  const { call } = repeat
  const selected = /^SELECT (.*?) FROM /.exec(call.text)?.[1] ?? '*'
  const isOwn = column !== undefined && !column.includes('.')
  const embed = isOwn ? embedding(repeat, `${table}(${selected})`) : undefined
  const isCut =
    call.text.includes(' OFFSET ?') || (call.limited && (call.ordered || call.rows > call.count))
  const others = call.text.includes(' AND ') ? `, with \`${table}.\` before its other filters` : ''
  if (isCut) {
    const each = `there \`.order()\`, \`.limit()\` and \`.range()\` apply to each parent when given \`{ referencedTable: '${table}' }\``
    if (!embed)
      return inOne(
        `a limit would cut the whole result, so load ${table} in ${OWN_FUNCTION}, or with ${filterFor(call, column)} and cut each item's rows in code.`,
      )
    return { how: `embed ${table}: ${embed}${others}; ${each}.`, becomes: 1, joinsParent: true }
  }
  const isSelected = !isOwn || selected.split(', ').some((one) => one === '*' || one === column)
  const sentences = [
    `load ${table} once for all rows: ${filterFor(call, column)}, with no ${call.limited ? '`.limit()`, ' : ''}\`.single()\` or \`.maybeSingle()\`.`,
    !isSelected && `Select ${column} too.`,
    CAPS,
    embed && `Or embed it: ${embed}${others}.`,
  ]
  return { how: sentences.filter(Boolean).join(' '), becomes: 1, joinsParent: Boolean(embed) }
}

function insert({ text }: CallGroup): string {
  const once = text.includes(' ON CONFLICT')
    ? '`.upsert(rows)`, with the same options. Send each key only once'
    : '`.insert(rows)`'
  return `collect the rows and write them in one ${once}. If their keys differ, pass \`defaultToNull: false\` to keep the columns' defaults. One bad row then fails them all.`
}

export function supabaseForm(repeat: Repeat): BatchForm {
  const { call } = repeat
  const { table = 'the table', operation } = call
  if (FUNCTION.test(call.text))
    return inOne(`give ${table} a version that takes an array, and call it with one \`.rpc()\`.`)
  if (operation === 'INSERT') return inOne(insert(call))
  const column = listableColumn(call)
  if (operation === 'SELECT') return (call.aggregate ? aggregate : read)(repeat, table, column)
  const filter = filterFor(call, column)
  if (operation === 'DELETE') return inOne(`call \`.delete()\` on ${table} once: ${filter}.`)
  if (!call.varyingColumn)
    return inOne(`work out the final values first, and call \`.update()\` on ${table} once.`)
  return inOne(
    `if all rows get the same values, call \`.update()\` on ${table} once: ${filter}. Otherwise \`.upsert(rows)\` whole rows, which inserts any that are missing, or use ${OWN_FUNCTION}.`,
  )
}
