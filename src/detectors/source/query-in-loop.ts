import type { Node } from 'oxc-parser'
import { lineAt } from '../../text/lines.js'
import type { SourceFile } from '../../analysis/project/source-file.js'
import {
  dependsOn,
  isIntended,
  isNearQueries,
  QUERY_HINT,
  queryAt,
  queryBehind,
} from '../../analysis/queries.js'
import { defineSourceRule } from './rule.js'
import { staticValue } from '../../analysis/static-value.js'
import { constantOf } from '../../analysis/syntax/bindings.js'
import {
  ancestorsOf,
  contains,
  isFunction,
  isLoop,
  lastName,
  unwrapped,
} from '../../analysis/syntax/walk.js'

const LOOP = /\.(map|flatMap|forEach)\(|\bfor\s*\(/
const FEW_ITEMS = 5
const NOT_ROWS = /chunk|batch|slice|partition|shard|tenant|attempt|retr(y|ies)|migration/i

interface Loop {
  /** What declares the item. */
  scope: Node
  isConcurrent: boolean
}

function isOverRows(file: SourceFile, items: Node, item: Node | null | undefined): boolean {
  const known = staticValue(items, constantOf)
  const isFew =
    Array.isArray(known) && known.length < FEW_ITEMS && !file.textOf(items).includes('...')
  return !isFew && !NOT_ROWS.test(file.textOf(items) + (item ? file.textOf(item) : ''))
}

/** The innermost loop around `node`, if that goes over rows one by one. */
function loopAround(file: SourceFile, node: Node): Loop | undefined {
  for (const above of ancestorsOf(node)) {
    if (isFunction(above)) {
      const call = above.parent
      const callee = call?.type === 'CallExpression' ? unwrapped(call.callee) : undefined
      const isEach =
        callee?.type === 'MemberExpression' &&
        /^(map|flatMap|forEach)$/.test(lastName(callee) ?? '')
      return isEach && isOverRows(file, callee.object, above.params[0])
        ? { scope: above, isConcurrent: true }
        : undefined
    }
    if (!isLoop(above) || !('body' in above) || !contains(above.body as Node, node)) continue
    const isForOf =
      above.type === 'ForOfStatement' && !above.await && isOverRows(file, above.right, above.left)
    const isIndexed =
      above.type === 'ForStatement' &&
      above.update?.type === 'UpdateExpression' &&
      above.test?.type === 'BinaryExpression' &&
      lastName(above.test.right) === 'length' &&
      isOverRows(file, above.test.right, null)
    return isForOf || isIndexed ? { scope: above, isConcurrent: false } : undefined
  }
  return undefined
}

/** Whether anything after the file's first loop could lead to a query. Most files end here, with no tree. */
function mayLoopOverQueries(file: SourceFile): boolean {
  if (!isNearQueries(file, 3)) return false
  const rest = file.text.slice(file.text.search(LOOP))
  if (QUERY_HINT.test(rest)) return true
  return Array.from(
    rest.matchAll(/<([A-Z]\w*)|\b(\w+)(?:\.\w+)?\(/g),
    ([, one, other]) => (one ?? other)!,
  ).some((name) => {
    const origin = file.originOf(name)
    return origin ? isNearQueries(origin, 2) : file.mayDefine(name)
  })
}

export const queryInLoop = defineSourceRule({
  id: 'query-in-loop',
  severity: 'warn',
  finds:
    'A query runs once per item: in a loop, in a `map`, or in a component that is rendered per item.',
  why: 'It is an N+1: each item costs a round trip, and the page slows with every row.',
  wrong: `for (const order of orders) {
  order.buyer = await prisma.customer.findFirst({ where: { id: order.customerId } })
}`,
  right: 'const orders = await prisma.order.findMany({ include: { buyer: true } })',
  silentOn:
    'Concurrent `findUnique` calls, loops over chunks, pages or tenants, `while` loops, short fixed lists, batched transactions, cached functions, `ignore()`, scripts and tests.',
  hint: LOOP,

  *checkFile(file) {
    if (!mayLoopOverQueries(file)) return
    for (const node of file.nodes(
      'CallExpression',
      'TaggedTemplateExpression',
      'JSXOpeningElement',
    )) {
      const loop = loopAround(file, node)
      if (!loop || isIntended(node)) continue
      const isElement = node.type === 'JSXOpeningElement'
      const own = isElement ? undefined : queryAt(file, node)
      const callee = isElement
        ? node.name
        : node.type === 'CallExpression'
          ? node.callee
          : undefined
      const inputs: Node[] = isElement
        ? node.attributes.filter((one) => !file.textOf(one).startsWith('key='))
        : node.type === 'CallExpression'
          ? node.arguments
          : []
      if (!(own ? [own.node] : inputs).some((input) => dependsOn(input, loop.scope))) continue
      const query = own ?? (callee && queryBehind(file, callee))
      if (!query || (query.isMerged && (loop.isConcurrent || isElement))) continue
      // Each item has a database of its own.
      if (own && dependsOn(own.client, loop.scope)) continue

      const through = callee && !own ? file.textOf(callee) : undefined
      const where = `${file.path}:${lineAt(file.text, node.start)}`
      yield {
        message: isElement
          ? `<${through}> runs ${query.name}, and is rendered once per item`
          : `${through ? `${through}() runs ${query.name}` : `${query.name} runs`} once per item`,
        subject: query.name,
        ...(isElement
          ? { file: query.file, at: query.node, details: [`The list is at ${where}.`] }
          : { at: node }),
        fix: `ask for all items in one query, with a join or a list of ids${isElement ? ', and pass each row down as a prop' : ''}. If the loop is meant, wrap it in ignore().`,
      }
    }
  },
})
