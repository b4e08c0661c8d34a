// The loops of a file that go through a list one item at a time, and what each turn does.
import type { Node } from 'oxc-parser'
import { iterationOf, type Loop } from '../loops/kinds.js'
import { namedFunctionAround, nameOfFunction } from '../loops/names.js'
import type { SourceFile } from '../project/source-file.js'
import { isInside } from '../syntax/patterns.js'
import { ancestorsOf, contains, enclosingFunction, findAll, isFunction } from '../syntax/walk.js'
import { isLoop, lastName, unwrapped, type NodeOf } from '../syntax/walk.js'
import { nameOf } from './describe.js'
import { QUERY_HINT, writtenAs } from './layers.js'
import { boundOf, isWrittenOut } from './lists.js'
import type { Survey } from './survey.js'
import { workIn, workOfCallback, type Work } from './work.js'

export const LOOP_HINT = /(?:[mM]ap|[eE]ach|reduce|filter)(?:Series|Limit|Async)?\(|\bfor\s*\(/
const WAITS = /\bawait\b|\.then\(/
const PARTS = /(chunk|batch|slice|partition|shard)(e?s)?$/i
const KINDS = /(filters|^types|kinds|providers|locales|languages|statuses|periods)$/i
/** What sends a list of queries that were only built. */
const AWAITS_ALL =
  /\bPromise\.all|\bp(Map|All)\(|\$transaction\(\s*(?!async\b|function\b|\w+\s*=>)[\w[]/
const TRANSACTS = /^(\$?transaction|withTransaction|begin)$/
const NO_ITEMS = /^(attempts?|retry|retries|migrations?)$/i

export interface ItemLoop extends Work {
  start: number
  /** The function that it lies in. */
  within: string | undefined
  /** The most items that the source allows, or `Infinity`. */
  bound: number
  isWrittenOut: boolean
  /** Its name says that it lists kinds of thing, and not rows. */
  listsKinds: boolean
  isConcurrent: boolean
  /** It takes the items of one page or chunk. */
  isInChunks: boolean
  /** Each turn may call the function that holds the loop. */
  isRecursive: boolean
  /** It ends at the first item that fits. */
  stopsEarly: boolean
  /** An item that fails does not stop the others. */
  isolatesErrors: boolean
  /** It runs after the response. */
  isDeferred: boolean
  /** One interactive transaction stays open for all items. */
  isInTransaction: boolean
}

/** Whether anything after the file's first loop could lead to a query. Most files end here, with no tree. */
function mayLoopOverQueries(file: SourceFile, { near }: Survey): boolean {
  if (!near.has(file)) return false
  const rest = file.text.slice(file.text.search(LOOP_HINT))
  const waits = WAITS.test(rest) || AWAITS_ALL.test(file.text)
  if (file.directive === 'client' && !waits) return false
  if (QUERY_HINT.test(rest) || (waits && file.directive !== 'client')) return true
  return Array.from(
    rest.matchAll(/<([A-Z]\w*)|\b(\w+)(?:\.\w+)*\(/g),
    ([, one, other]) => (one ?? other)!,
  ).some((name) => {
    const origin = file.originOf(name)
    return origin ? near.has(origin) && origin.directive !== 'client' : file.mayDefine(name)
  })
}

/** A `while`, a stream or a `for` with a step goes through pages, and not through items. */
function itemLoopAt(node: Node): Loop | undefined {
  if (node.type === 'ForOfStatement' || node.type === 'ForInStatement')
    return 'await' in node && node.await ? undefined : { node, scope: node, items: node.right }
  if (node.type === 'ForStatement') {
    const end = node.test?.type === 'BinaryExpression' ? writtenAs(node.test.right) : undefined
    const isIndexed = node.update?.type === 'UpdateExpression' && end?.type === 'MemberExpression'
    return isIndexed && lastName(end) === 'length'
      ? { node, scope: node, items: end.object }
      : undefined
  }
  const iteration = iterationOf(node)
  return iteration && { node, scope: iteration.each, items: iteration.items }
}

/** Most loops only compute, and following their calls would take a tree for each file that they use. */
function mayWait(file: SourceFile, { node, scope }: Loop, awaitsAll: boolean): boolean {
  const code = file.textOf(scope)
  if (WAITS.test(code) || (isFunction(scope) && scope.async)) return true
  if (awaitsAll && (!isLoop(node) || code.includes('.push('))) return true
  if (file.directive === 'client') return false
  return /<[A-Z]/.test(code) || QUERY_HINT.test(code) || node.parent?.type === 'ExpressionStatement'
}

/** Whether each item is itself a list, which the turn sends as one batch. */
function takesChunks(file: SourceFile, { scope, items }: Loop): boolean {
  const declared =
    'left' in scope && scope.left.type === 'VariableDeclaration'
      ? scope.left.declarations[0]?.id
      : undefined
  const item = isFunction(scope) ? scope.params[0] : declared
  const list = writtenAs(items!)
  const maker = list.type === 'CallExpression' ? (lastName(list.callee) ?? '') : ''
  if (/^(chunk|partition)|(Chunks|Batches)$/.test(maker)) return true
  if (item?.type !== 'Identifier') return /(chunks|batches)$/i.test(lastName(items!) ?? '')
  const name = item.name.replaceAll('$', '\\$')
  const asList = `(\\bin:\\s*|\\b(inArray|in|whereIn)\\([^,()]+,\\s*)${name}\\s*[,})]`
  return PARTS.test(name) || NO_ITEMS.test(name) || new RegExp(asList).test(file.textOf(scope))
}

function stopsEarly(file: SourceFile, { node }: Loop): boolean {
  return findAll(node, 'BreakStatement', 'ReturnStatement').some((exit) => {
    if (enclosingFunction(exit) !== enclosingFunction(node)) return false
    // To refuse a bad item is not to look for a good one.
    if (exit.type === 'ReturnStatement') return !/error|status/i.test(file.textOf(exit))
    return [...ancestorsOf(exit)].find((up) => isLoop(up) || up.type === 'SwitchStatement') === node
  })
}

function isolatesErrors({ node, scope }: Loop): boolean {
  const rethrows = ({ body }: NodeOf<'CatchClause'>): boolean =>
    body.body.at(-1)?.type === 'ThrowStatement' &&
    findAll(body, 'ContinueStatement', 'ReturnStatement').length === 0
  // Outcomes that nobody reads are not handled.
  const isSettled = (up: Node): boolean =>
    up.type === 'CallExpression' &&
    lastName(up.callee) === 'allSettled' &&
    up.parent?.parent?.type !== 'ExpressionStatement'
  return (
    !findAll(scope, 'CatchClause').every(rethrows) ||
    findAll(scope, 'CallExpression').some(({ callee }) => lastName(callee) === 'catch') ||
    isInside(node, isSettled)
  )
}

function isInTransaction({ node, scope }: Loop, { queries }: Work): boolean {
  const opens = ({ parent }: Node): boolean =>
    parent?.type === 'CallExpression' && TRANSACTS.test(lastName(parent.callee) ?? '')
  if (isInside(node, (up) => isFunction(up) && opens(up))) return true
  // A function may be given its transaction.
  return (
    queries.every(({ query, through }) => !through && /^(tx|trx)\b/.test(query.name)) &&
    !findAll(scope, 'CallExpression').some(({ callee }) => opens(callee))
  )
}

function describeLoop(file: SourceFile, loop: Loop, work: Work, bound: number): ItemLoop {
  const { node, scope, items } = loop
  const around = namedFunctionAround(node)
  const within = around && nameOfFunction(around)
  const called = [...findAll(scope, 'CallExpression').map(({ callee }) => callee), scope]
  const isCalledBy = (names: RegExp): boolean =>
    isInside(node, (up) => up.type === 'CallExpression' && names.test(lastName(up.callee) ?? ''))
  const isPager = (above: Node): boolean => {
    const outer = itemLoopAt(above)
    return outer ? takesChunks(file, outer) : isLoop(above)
  }
  return {
    ...work,
    start: node.start,
    within,
    bound,
    isWrittenOut: isWrittenOut(file, items!),
    listsKinds:
      KINDS.test(lastName(items!) ?? '') && !/\bawait\b/.test(file.textOf(writtenAs(items!))),
    isConcurrent: !isLoop(node) && !/reduce|Series/.test(nameOf(node).split('.').at(-1)!),
    isInChunks:
      /(chunk|batch)$/i.test(lastName(unwrapped(items!)) ?? '') || isInside(node, isPager),
    isRecursive: called.some((callee) => nameOf(callee).replace(/^this\./, '') === within),
    stopsEarly: stopsEarly(file, loop),
    isolatesErrors: isolatesErrors(loop),
    isInTransaction: isInTransaction(loop, work),
    isDeferred: isCalledBy(/^(after|waitUntil)$/),
  }
}

/** A call counts for the innermost loop around it whose list has `fewest` items or more. */
export function itemLoopsIn(file: SourceFile, survey: Survey, fewest: number): ItemLoop[] {
  if (!mayLoopOverQueries(file, survey)) return []
  const loops = file
    .nodes('ForOfStatement', 'ForInStatement', 'ForStatement', 'CallExpression')
    .flatMap((node) => itemLoopAt(node) ?? [])
    .sort((a, b) => a.scope.end - b.scope.end || b.scope.start - a.scope.start)
  const taken: Node[] = []
  return loops.flatMap((loop) => {
    const { scope, items } = loop
    const around = file.textOf(enclosingFunction(loop.node) ?? file.program)
    const awaitsAll = AWAITS_ALL.test(around)
    if (!mayWait(file, loop, awaitsAll)) return []
    const isInline = isFunction(scope) || isLoop(scope)
    const work = isInline ? workIn(file, scope, survey) : workOfCallback(file, scope, survey)
    if (work.queries.length === 0 || takesChunks(file, loop)) return []
    const bound = boundOf(file, items!)
    if (bound < fewest) return []
    const sent = work.queries.filter(({ isHandedOn }) => !isHandedOn || awaitsAll)
    const queries = sent.map((one) => {
      const { start } = one.frames.at(-1)!
      const isTaken = taken.some((inner) => contains(inner, { start, end: start } as Node))
      return isTaken ? { ...one, varies: false } : one
    })
    if (bound === Infinity) taken.push(scope)
    return describeLoop(file, loop, { ...work, queries }, bound)
  })
}
