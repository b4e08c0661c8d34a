// Reads from a query's source what its advice needs: the names of its filters and options.
import type { Node } from 'oxc-parser'
import type { Filter, WrittenQuery } from '../../model/written-query.js'
import { propertyOf, wordsIn } from '../syntax/patterns.js'
import { findAll, keyOf, lastName, unwrapped, type NodeOf } from '../syntax/walk.js'
import { variesWith } from './inputs.js'
import { chainOf, nameIn, writtenAs, type Call, type Link, type Match } from './layers.js'

const NARROWS =
  /^((and|or)?[wW]here\w*|n?eq|[gl]te?|i?like|in|is|or|not|match|filter|contains|overlaps)$/

/** Such as `supabase.from().select`. It leaves out every argument, which may hold a value. */
export function nameOf(expression: Node): string {
  const node = unwrapped(expression)
  if (node.type === 'MemberExpression')
    return `${nameOf(node.object)}${node.computed ? '[…]' : `.${keyOf(node)}`}`
  if (node.type === 'CallExpression' || node.type === 'NewExpression')
    return `${nameOf(node.callee)}()`
  if (node.type === 'AwaitExpression') return nameOf(node.argument)
  return node.type === 'ThisExpression' ? 'this' : 'name' in node ? String(node.name) : '(…)'
}

function filtersIn(expression: Node | undefined, scope: Node): Filter[] {
  if (!expression) return []
  const node = writtenAs(expression)
  const unread = (part: Node): Filter => ({
    field: 'AND',
    varies: variesWith(part, scope),
    isEquality: false,
  })
  if (node.type === 'ArrowFunctionExpression') return filtersIn(node.body, scope)
  if (node.type === 'CallExpression') {
    const [column] = node.arguments
    const test = lastName(node.callee)
    if (test === 'and') return node.arguments.flatMap((part) => filtersIn(part, scope))
    const field = test === 'eq' && column && lastName(column)
    return [field ? { ...unread(node), field, isEquality: true } : unread(node)]
  }
  if (node.type !== 'ObjectExpression') return [unread(node)]
  return node.properties.map((property) => {
    const field = keyOf(property)
    if (property.type !== 'Property' || !field || !/^[\w.]+$/.test(field)) return unread(property)
    const value = writtenAs(property.value)
    const isEquality =
      value.type === 'ObjectExpression'
        ? propertyOf(value, 'equals') !== undefined && value.properties.length === 1
        : value.type !== 'ArrayExpression' && !/^(AND|OR|NOT)$/i.test(field)
    return { ...unread(property.value), field, isEquality }
  })
}

function chainedFilters({ name, args }: Link, scope: Node): Filter[] {
  if (!NARROWS.test(name)) return []
  const field = args.length > 1 && nameIn(args[0])
  if (!field) return filtersIn(args[0], scope)
  const operator = args.length === 3 ? (args[1] as NodeOf<'Literal'>).value : '='
  const isEquality = /^(eq|where|andWhere)$/.test(name) && operator === '='
  return [{ field, isEquality, varies: args.some((one) => variesWith(one, scope)) }]
}

/** Whether it reads a row by its id, or the children of one. */
export function readsNode({ action, filters }: WrittenQuery): boolean {
  const isLink = ({ field, varies, isEquality }: Filter): boolean =>
    varies && isEquality && /^(_?id$|parent)/i.test(field)
  return action === 'read' && filters.some(isLink)
}

/** `scope` declares what changes from one execution to the next. */
export function describeQuery(call: Call, match: Match, scope: Node): WrittenQuery {
  const { library, method } = match
  const { links, whole } = chainOf(call)
  const args = call.type === 'CallExpression' ? call.arguments : []
  const first = args[0] && writtenAs(args[0])
  const isMongo = library.startsWith('mongo')
  const id = /^findBy(Id|Pk)/.test(method) ? first : propertyOf(first, 'id')?.value
  const where = isMongo ? args[0] : propertyOf(first, 'where')?.value
  const filters =
    id && (id === first || library === 'payload')
      ? [{ field: isMongo ? '_id' : 'id', varies: variesWith(id, scope), isEquality: true }]
      : [...filtersIn(where, scope), ...links.flatMap((link) => chainedFilters(link, scope))]
  const data = isMongo
    ? args[1]
    : (propertyOf(first, 'data')?.value ??
      links.find(({ name }) => /^(set|update|values|insert)$/.test(name))?.args[0])
  const keys = first?.type === 'ObjectExpression' && !isMongo ? first.properties : []
  const name = nameOf(call.type === 'CallExpression' ? call.callee : call.tag)
  const isTable = library === 'supabase' && method !== 'rpc'
  return {
    ...match,
    name: isTable ? `${name}(${match.model ? `'${match.model}'` : ''}).${method}` : name,
    filters,
    options: [...keys.flatMap((key) => keyOf(key) ?? []), ...links.map((link) => link.name)],
    aggregates: /^(count\w*|sum|avg)$|\b(count|sum|avg)\(/im.test(wordsIn(whole)),
    hasOwnData: !data || variesWith(data, scope),
    isNested:
      library === 'prisma' &&
      data !== undefined &&
      findAll(writtenAs(data), 'Property').some((property) =>
        /^(create|createMany|connectOrCreate|set|disconnect)$/.test(keyOf(property) ?? ''),
      ),
  }
}
