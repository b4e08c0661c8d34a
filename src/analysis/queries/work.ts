// What a piece of code waits for: its queries, those of the functions that it calls, and all else.
import type { Node } from 'oxc-parser'
import type { WrittenQuery } from '../../model/written-query.js'
import { iterationOf } from '../loops/kinds.js'
import { namedFunctionAround, nameOfFunction } from '../loops/names.js'
import type { SourceFile } from '../project/source-file.js'
import { referencesTo, variableFor } from '../syntax/patterns.js'
import { ancestorsOf, contains, enclosingFunction, findAll, isFunction } from '../syntax/walk.js'
import { lastName, rootOf, walk, wrapped, type NodeOf } from '../syntax/walk.js'
import { describeQuery, nameOf, readsNode } from './describe.js'
import { variesWith } from './inputs.js'
import { calleeOf, chainOf, matchAt, type Call } from './layers.js'
import { fateOf, isIntended, sendingOf } from './sending.js'
import { injectedMethod, type Survey } from './survey.js'
import { functionOf, isLastingCache, type Callee } from './values.js'

const MAX_DEPTH = 6
const MAX_QUERIES = 20
const TO_PARENT = /\w = \w+[?!]?\.parent/
/** Their callback runs later, or never. */
const DEFERS =
  /^(use[A-Z]\w*|set(Timeout|Interval)|on|once|addEventListener|after|waitUntil|push|set|tool|subscribe|register\w*|debounce|throttle)$/
/** Awaited, but no work of the item's own. */
const INCIDENTAL =
  /^(all|allSettled|resolve|reject|then|catch|finally|cookies|headers|auth|json|parse\w*|safeParse\w*|get(Server)?Session|get(Translations|Locale|Payload)|\w*[cC]onnect\w*|(create|get)\w*(Client|Db|DB)|\$?transaction|begin|\w*[lL]imit|map|flatMap|filter|cache|unstable_cache)$/

/** A place in source. It holds no node, so that the file's tree can be let go. */
export interface Frame {
  file: SourceFile
  start: number
  name?: string | undefined
}

export interface Reached {
  query: WrittenQuery
  /** From the query outward. */
  frames: Frame[]
  /** The function or component through which it is reached. */
  through?: string
  isElement?: boolean
  /** The inputs reach it. */
  varies: boolean
  isConditional: boolean
  isCached: boolean
  /** It is only built here, and runs if the result is awaited. */
  isHandedOn: boolean
  /** A `while` repeats it, from a row to its parent. */
  climbs: boolean
}

export interface Work {
  queries: Reached[]
  /** The names of the calls that it awaits besides. */
  others: string[]
}

const NO_WORK: Work = { queries: [], others: [] }

/** By file, and by where the function starts. */
const works = new WeakMap<SourceFile, Map<number, Work>>()

const onlyReads = (queries: Reached[]): boolean =>
  queries.every(({ query }) => query.action === 'read')

function isAwaited(call: Node): boolean {
  const { parent } = wrapped(call)
  if (parent?.type === 'AwaitExpression') return true
  const isResult = parent?.type === 'ReturnStatement' || isFunction(parent)
  const name = call.type === 'CallExpression' ? nameOf(call.callee) : ''
  // A Set has `add` too.
  const sends = /\.(send|post)\w*$|queue\w*(\(\))?\.add\w*$/i.test(name)
  return /^(fetch$|axios)/.test(name) || (isResult && sends)
}

/** Whether a function that is written inside other code runs as a part of it. */
function runsInPlace(callback: Node): boolean {
  let holder = wrapped(callback).parent
  // `run({ [POSTGRES]: () => … })` picks one. Named properties are mostly handlers.
  if (holder?.type === 'Property' && holder.computed) holder = holder.parent?.parent
  if (holder?.type !== 'CallExpression') return false
  const name = lastName(holder.callee) ?? ''
  if (iterationOf(holder) || contains(holder.callee, callback) || name === 'then') return true
  const isCalled = holder.parent?.type === 'CallExpression' && holder.parent.callee === holder
  return !DEFERS.test(name) && (isCalled || fateOf(holder) !== 'never')
}

function between(node: Node, scope: Node): Node[] {
  const above = [...ancestorsOf(node)]
  return above.slice(0, Math.max(0, above.indexOf(scope)))
}

/** The tests that decide whether `node` runs. */
function guardsOf(node: Node, scope: Node): Node[] {
  const around = between(node, scope).flatMap((above): Node[] => {
    if (above.type === 'CatchClause') return [above.param ?? above]
    const test =
      above.type === 'LogicalExpression'
        ? above.left
        : /^(If|Conditional|SwitchCase)/.test(above.type) && (above as NodeOf<'IfStatement'>).test
    return test && !contains(test, node) ? [test] : []
  })
  const earlier = findAll(scope, 'ReturnStatement', 'ContinueStatement').flatMap((exit) => {
    const branch = between(exit, scope).find((above) => above.type === 'IfStatement')
    const isBefore = exit.end < node.start && enclosingFunction(exit) === enclosingFunction(node)
    return isBefore && branch?.type === 'IfStatement' ? [branch.test] : []
  })
  return [...around, ...earlier]
}

function workOfFunction({ file, node }: Callee, survey: Survey, depth: number): Work {
  if (!works.has(file)) works.set(file, new Map())
  const known = works.get(file)!
  if (!known.has(node.start) && depth <= MAX_DEPTH) {
    // Until it is known, for a function that calls itself.
    known.set(node.start, NO_WORK)
    known.set(node.start, workIn(file, node, survey, depth + 1))
  }
  return known.get(node.start) ?? NO_WORK
}

/** `scope` is a function or a loop. */
export function workIn(file: SourceFile, scope: Node, survey: Survey, depth = 0): Work {
  const work: Work = { queries: [], others: [] }
  const chains: Node[] = []

  function add(node: Node, found: Reached[], more: Partial<Reached>, varies: boolean): void {
    if (found.length === 0 || isIntended(node, onlyReads(found))) return
    const around = namedFunctionAround(node)
    const frame = { file, start: node.start, name: around && nameOfFunction(around) }
    const guards = guardsOf(node, scope)
    const isCached =
      guards.some((test) => /cache|\.has\(/i.test(file.textOf(test))) ||
      between(node, scope).some((above) => above.type === 'CallExpression' && isLastingCache(above))
    const fate = fateOf(node)
    for (const one of found.slice(0, MAX_QUERIES)) {
      if (one.isHandedOn && fate === 'never') continue
      work.queries.push({
        ...one,
        ...more,
        frames: [...one.frames, frame],
        varies: one.varies && varies,
        isHandedOn: one.isHandedOn && fate !== 'sent',
        isConditional: one.isConditional || guards.length > 0,
        isCached: one.isCached || isCached || more.isCached === true,
      })
    }
  }

  function follow(node: Node, name: Node, inputs: Node[]): boolean {
    const isElement = node.type === 'JSXOpeningElement'
    const origin = file.originOf(nameOf(rootOf(name)))
    // It spares a tree for each formatter and each component that the code uses.
    const holdsNone =
      origin && (!survey.near.has(origin) || (isElement && origin.directive === 'client'))
    if (holdsNone && !isAwaited(node)) return false
    const callee = functionOf(file, name) ?? injectedMethod(name, survey)
    if (!callee || (isElement && callee.file.directive === 'client')) return false
    const inner = workOfFunction(callee, survey, depth)
    const varies = inputs.some((input) => variesWith(input, scope))
    add(
      node,
      inner.queries,
      { through: nameOf(name), isElement, isCached: callee.isCached },
      varies,
    )
    const isIncidental = isElement || INCIDENTAL.test(lastName(name) ?? '')
    if (inner.others.length > 0 && !isIncidental) work.others.push(nameOf(name))
    return true
  }

  function visit(call: Call): void {
    const callee = calleeOf(call)
    const match = matchAt(file, call, survey.used)
    if (match) {
      const { whole } = chainOf(call)
      const sending = sendingOf(call, match)
      const isPart = chains.some((chain) => contains(chain, call)) && !isAwaited(whole)
      if (isPart || sending === 'never') return
      chains.push(whole)
      const query = describeQuery(call, match, scope)
      // In a loop, a client that comes from the item is a database of its own.
      const client = rootOf(callee)
      const isOwnDatabase =
        depth === 0 &&
        match.method !== 'save' &&
        client.type === 'Identifier' &&
        variesWith(client, scope)
      const isHandedOn = sending === 'handed-on'
      const own = {
        query,
        frames: [],
        varies: true,
        isConditional: false,
        isCached: false,
        isHandedOn,
        climbs:
          readsNode(query) &&
          between(call, scope).some(
            (above) => above.type.endsWith('WhileStatement') && TO_PARENT.test(file.textOf(above)),
          ),
      }
      // A builder may be kept in a variable, and get its filters later.
      const kept = variableFor(whole)
      const parts = [whole, ...(kept ? referencesTo(kept).map((use) => chainOf(use).whole) : [])]
      return add(call, [own], {}, !isOwnDatabase && parts.some((part) => variesWith(part, scope)))
    }
    if (call.type !== 'CallExpression' || isFunction(callee)) return
    const each = iterationOf(call)
    if (each && !isFunction(each.each) && follow(call, each.each, [each.items])) return
    // What nobody awaits, returns or starts on a line of its own is no promise.
    const isStarted = /^(ExpressionStatement|UnaryExpression)$/.test(
      wrapped(call).parent?.type ?? '',
    )
    const mayWait = isStarted || isAwaited(call) || fateOf(call) !== 'never'
    if (each || (mayWait && follow(call, callee, [call]))) return
    if (
      isAwaited(call) &&
      !INCIDENTAL.test(lastName(callee) ?? '') &&
      !call.arguments.some(isFunction)
    )
      unknown.push(call)
  }

  const unknown: Call[] = []
  const body = 'body' in scope && scope.body && !Array.isArray(scope.body) ? scope.body : scope
  walk(body, (node) => {
    if (isFunction(node)) return runsInPlace(node)
    if (node.type === 'CallExpression' || node.type === 'TaggedTemplateExpression') visit(node)
    if (node.type === 'NewExpression' && lastName(node.callee) === 'Promise' && isAwaited(node))
      work.others.push('new Promise')
    if (
      node.type === 'JSXOpeningElement' &&
      file.directive !== 'client' &&
      /^[A-Z]/.test(nameOf(node.name))
    ) {
      const props = node.attributes.filter((one) => !file.textOf(one).startsWith('key='))
      follow(node, node.name, props)
    }
    return true
  })
  // The end of a query's chain is visited before its beginning.
  for (const call of unknown)
    if (!chains.includes(wrapped(call))) work.others.push(nameOf(calleeOf(call)))
  return work
}

/** For `ids.map(load)`, whose callback is only named. */
export function workOfCallback(file: SourceFile, callback: Node, survey: Survey): Work {
  const callee = functionOf(file, callback)
  if (!callee) return NO_WORK
  const { queries, others } = workOfFunction(callee, survey, 0)
  if (isIntended(callback, onlyReads(queries))) return NO_WORK
  const around = namedFunctionAround(callback)
  const frame = { file, start: callback.start, name: around && nameOfFunction(around) }
  return {
    others,
    queries: queries.map((one) => ({
      ...one,
      frames: [...one.frames, frame],
      through: nameOf(callback),
      isCached: one.isCached || callee.isCached,
    })),
  }
}
