// Finds the awaits of a function that follow each other with no guard between them, and which of
// them need an earlier one's result.
import type { Node } from 'oxc-parser'
import type { Child, Input, Point, Sequence, Wait } from '../../model/outline.js'
import { blameFor } from '../loops/blame.js'
import { componentOf } from '../loops/elements.js'
import { isCallLike } from '../loops/waits.js'
import { bindingOf, importOf, namesIn } from '../syntax/bindings.js'
import { referencesTo } from '../syntax/patterns.js'
import { ancestorsOf, contains, findAll, isFunction, isLoop, lastName } from '../syntax/walk.js'
import { unwrapped, walk, wrapped, type FunctionNode, type NodeOf } from '../syntax/walk.js'
import { commandIn, hasEffects, isCheck, leaks } from './effects.js'
import { Flow } from './flow.js'

/** A function with more is generated, and the work grows with the square of their number. */
const MAX_AWAITS = 50
/** They read what is at hand already, and neither guard nor write. */
const AT_HAND =
  /^(params|searchParams|cookies|headers|draftMode|json|text|arrayBuffer|blob|formData|getTranslations|getLocale)$/
const GIVES_CLIENT = /(client|db|database|pool|prisma|supabase|payload|connect(ion)?)$/i
const APP_MODULE = /^([.#]|[@~]\/)/
const CHECKS_OUT = /^(connect|getConnection|reserve|(start|begin)?[tT]ransaction|startSession)$/
const HOLDS_CONNECTION = /^(\$?transaction|withTransaction|begin)$/
const SETTLES = /^(then|catch)$/
const PLAIN = /^(VariableDeclaration|ExpressionStatement|ReturnStatement)$/

type Await = NodeOf<'AwaitExpression'>

/** Without what lies in the functions that it holds. In the order in which it is evaluated. */
function partsOf(root: Node): Node[] {
  const parts: Node[] = []
  walk(root, (node) => !isFunction(node) && Boolean(parts.push(node)))
  return parts.sort((a, b) => a.end - b.end || b.start - a.start)
}

const isAwait = (node: Node): node is Await => node.type === 'AwaitExpression'

function nameAwaited({ argument }: Await): string {
  const value = unwrapped(argument)
  return lastName(value.type === 'CallExpression' ? value.callee : value) ?? ''
}

function isAtHand(node: Await): boolean {
  return AT_HAND.test(nameAwaited(node)) || node.argument.type === 'ImportExpression'
}

function callsHelper(node: Node): boolean {
  const call = unwrapped(node)
  return call.type === 'CallExpression' && isHelper(call.callee)
}

/** Whether it names a function of the app's that may guard or wait. One in this file can be read. */
function isHelper(node: Node): boolean {
  const callee = unwrapped(node)
  const name = callee.type === 'MemberExpression' ? unwrapped(callee.object) : callee
  if (name.type !== 'Identifier') return false
  const binding = bindingOf(name)
  if (name !== callee && binding?.declaration.type !== 'ImportNamespaceSpecifier') return false
  const source = importOf(name)?.source
  if (source) return APP_MODULE.test(source)
  if (!binding || binding.isParameter) return false
  const helpers = findAll(
    binding.declaration,
    'ArrowFunctionExpression',
    'FunctionExpression',
    'FunctionDeclaration',
  )
  return helpers.some(
    (helper) =>
      hasEffects(helper) || findAll(helper, 'AwaitExpression').some((one) => !isAtHand(one)),
  )
}

/** A call whose result nobody reads is there for something else, such as an access check. */
function isUnused(node: Await): boolean {
  const { parent } = wrapped(node)
  if (parent?.type !== 'VariableDeclarator') return false
  return namesIn(parent.id).every((id) => {
    const binding = bindingOf(id)
    return binding !== undefined && referencesTo(binding).length === 0
  })
}

/** What decides whether `node` is evaluated, or rendered, within its statement. */
function conditionsOf(node: Node, statement: Node): Node[] {
  const conditions: Node[] = []
  for (const above of ancestorsOf(node)) {
    if (above === statement) break
    if (above.type === 'ConditionalExpression') conditions.push(above.test)
    else if (above.type === 'LogicalExpression' || above.type === 'AssignmentExpression') {
      if (above.operator !== '=') conditions.push(above.left)
    } else if (above.type === 'AssignmentPattern') conditions.push(statement)
    else if (above.type === 'CallExpression' && above.optional) conditions.push(above.callee)
    else if (above.type === 'JSXElement' && componentOf(above))
      conditions.push(above.openingElement)
  }
  return conditions.filter((condition) => condition === statement || !contains(condition, node))
}

class Reader {
  private readonly flow: Flow
  private readonly found: Sequence[] = []
  private awaits: Await[] = []
  private waits: Wait[] = []

  constructor(
    private readonly owner: FunctionNode,
    private readonly point: (offset: number) => Point,
  ) {
    this.flow = new Flow(owner)
  }

  read(blocks: NodeOf<'BlockStatement'>[]): Sequence[] {
    for (const { body } of blocks) {
      for (const statement of body) this.take(statement)
      this.close()
    }
    return this.found
  }

  private take(statement: Node): void {
    const parts = partsOf(statement)
    if (this.isBarrier(statement, parts)) return this.close()
    const awaits = parts.filter(isAwait)
    for (const node of awaits) {
      if (isAtHand(node)) continue
      const behind = this.behind(node.argument, statement)
      if (isUnused(node) || [...behind].some((one) => CHECKS_OUT.test(nameAwaited(one as Await)))) {
        this.close()
        continue
      }
      // A source map may put the frame of an await anywhere in its statement.
      const { start, end } = awaits.length === 1 ? statement : node
      const [from, to, at] = [this.point(start), this.point(end), this.point(node.start)]
      this.waits.push({
        from,
        to,
        at,
        needs: this.indexesOf(behind),
        // A helper that returns its promise may leave no frame.
        isOnHelper: callsHelper(node.argument) || undefined,
      })
      this.awaits.push(node)
    }
    if (statement.type === 'ReturnStatement') this.close(this.childrenIn(statement, parts))
    else if (parts.some((node) => this.mayGuardUnseen(node, statement))) this.close()
  }

  /** What looks at a result makes no call, so no stack leads to it: `.then(orFail)`, `owned(row)`. */
  private mayGuardUnseen(node: Node, statement: Node): boolean {
    if (node.type !== 'CallExpression') return false
    if (SETTLES.test(lastName(node.callee) ?? ''))
      return node.arguments.some((callback) =>
        isFunction(callback) ? hasEffects(callback) : isHelper(callback),
      )
    const isAwaited = [...ancestorsOf(node)].some(
      (above) => isAwait(above) && contains(statement, above),
    )
    return (
      !isAwaited && callsHelper(node) && this.indexesOf(this.behind(node, statement)).length > 0
    )
  }

  private isBarrier(statement: Node, parts: Node[]): boolean {
    const { owner } = this
    const acts = (node: Node): boolean =>
      isCheck(node) || leaks(node, owner) || commandIn(node, owner) !== undefined
    if (parts.some(acts)) return true
    if (statement.type === 'ExpressionStatement') {
      const { type } = unwrapped(statement.expression)
      // Such as `await ready`, and `user.isBanned && leave()`.
      return !/^(Assignment|Update|Call)Expression$/.test(type)
    }
    if (PLAIN.test(statement.type) || isFunction(statement)) return false
    const leaves = parts.some(({ type }) => /^(Return|Throw|Break|Continue|Await)/.test(type))
    return leaves || this.indexesOf(this.flow.awaitsBehind([statement], statement.end)).length > 0
  }

  private behind(node: Node, statement: Node): Set<Node> {
    return this.flow.awaitsBehind([node, ...conditionsOf(node, statement)], node.start)
  }

  private indexesOf(awaits: Set<Node>): number[] {
    return this.awaits.flatMap((node, index) => (awaits.has(node) ? index : []))
  }

  private childrenIn(statement: Node, parts: Node[]): Child[] {
    return parts.flatMap((node) => {
      const written = componentOf(node)
      if (!written || node.type !== 'JSXElement' || this.waits.length === 0) return []
      // An element that is a prop or an argument is rendered only if its receiver wants.
      const above = [...ancestorsOf(node)].filter((one) => contains(statement, one))
      if (above.some(({ type }) => type === 'JSXAttribute' || type === 'CallExpression')) return []
      const needs = this.indexesOf(this.behind(node, statement))
      if (needs.includes(this.waits.length - 1)) return []
      const exported = importOf(node.openingElement.name)?.name
      const name = exported && exported !== 'default' ? exported : written
      return { name, at: this.point(node.start), needs }
    })
  }

  private close(children: Child[] = []): void {
    const { waits } = this
    const hasFreeWait = waits.some(({ needs }, index) => index > 0 && needs.length < index)
    if (children.length > 0) this.found.push({ waits, children })
    else if (hasFreeWait) this.found.push({ waits })
    this.awaits = []
    this.waits = []
  }
}

export function inputsOf(
  owner: FunctionNode,
  point: (offset: number) => Point,
): Input[] | undefined {
  const parts = owner.async && owner.body ? partsOf(owner.body) : []
  const lastCall = parts.findLastIndex(isCallLike)
  const inputs = parts
    .slice(0, Math.max(0, lastCall))
    .filter(isAwait)
    .flatMap((node) => {
      const name = nameAwaited(node)
      if (isAtHand(node) || GIVES_CLIENT.test(name)) return []
      const statement = [...ancestorsOf(node)].find(
        (above) => PLAIN.test(above.type) || above === owner,
      )!
      // A quoted key may be any text of the app's.
      return {
        name: /^[\w$]{1,80}$/.test(name) ? name : '',
        from: point(node.start),
        to: point(node.end),
        since: point(statement.start),
      }
    })
  return inputs.length > 0 ? inputs.slice(0, MAX_AWAITS) : undefined
}

export function sequencesIn(owner: FunctionNode, point: (offset: number) => Point): Sequence[] {
  if (!owner.async || owner.generator || owner.body?.type !== 'BlockStatement') return []
  const { parent } = wrapped(owner)
  if (parent?.type === 'CallExpression' && HOLDS_CONNECTION.test(lastName(parent.callee) ?? ''))
    return []
  const parts = partsOf(owner.body)
  const awaits = parts.filter(isAwait)
  const least = parts.some(componentOf) ? 1 : 2
  if (awaits.length < least || awaits.length > MAX_AWAITS || blameFor(owner.body)) return []
  const loops = parts.filter(isLoop)
  const blocks = parts.filter(
    (node): node is NodeOf<'BlockStatement'> =>
      node.type === 'BlockStatement' && !loops.some((loop) => contains(loop, node)),
  )
  return new Reader(owner, point).read(blocks)
}
