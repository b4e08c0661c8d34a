import type { Node } from 'oxc-parser'
import {
  pointOf,
  type FunctionMark,
  type LoopMark,
  type Mark,
  type Outline,
  type Span,
} from '../../model/outline.js'
import { positionsIn } from '../../text/lines.js'
import { hasEffects } from '../sequences/effects.js'
import { inputsOf, sequencesIn } from '../sequences/sequences.js'
import { memosIn } from '../memos.js'
import { bindingOf } from '../syntax/bindings.js'
import { parse } from '../syntax/parse.js'
import {
  isFunction,
  lastName,
  rootOf,
  unwrapped,
  walk,
  wrapped,
  type FunctionNode,
} from '../syntax/walk.js'
import { blameFor, isOpenEnded, triesOtherValues } from './blame.js'
import { componentOf, elementsIn } from './elements.js'
import { iterationOf, type Call } from './kinds.js'
import { loopKeys, namedFunctionAround, nameOfFunction } from './names.js'
import { functionFinder, recursiveCalls } from './recursion.js'
import { awaitedBy, isCallLike, isJoin } from './waits.js'

const BUILT_IN = /^(Math|JSON|Object|String|Number|Boolean|console)$/
const BUILT_IN_METHOD =
  /^(push|pop|includes|indexOf|slice|join|split|trim|test|match|at|(starts|ends)With|replaceAll|to(Lower|Upper)Case|to(ISO|Locale\w*)?String|toFixed|getTime)$/

const hasDirective = (body: Node | null | undefined, directive: string): boolean =>
  Boolean(body && 'body' in body && Array.isArray(body.body)) &&
  (body as { body: Node[] }).body.some(
    (node) => 'directive' in node && node.directive === directive,
  )

/** Most calls in loops are the language's own, and would only make the line index larger. */
function mayLeadToCall(node: Node): boolean {
  if (node.type !== 'CallExpression') return true
  const root = lastName(rootOf(node.callee)) ?? ''
  const isMethod = unwrapped(node.callee).type === 'MemberExpression'
  return !BUILT_IN.test(root) && !(isMethod && BUILT_IN_METHOD.test(lastName(node.callee) ?? ''))
}

/** Where V8 puts the frame of a call: at the method's name. */
function nameIn({ callee }: Call): number {
  const inner = unwrapped(callee)
  return (inner.type === 'MemberExpression' ? inner.property : inner).start
}

class Outliner {
  private readonly marks: Mark[] = []
  private readonly keyOf = loopKeys()
  private readonly positionAt: ReturnType<typeof positionsIn>

  constructor(text: string) {
    this.positionAt = positionsIn(text)
  }

  run(program: Node): Outline {
    const nodes: Node[] = []
    walk(program, (node) => {
      if (
        isCallLike(node) ||
        isFunction(node) ||
        componentOf(node) ||
        node.type === 'AwaitExpression'
      )
        nodes.push(node)
    })
    for (const node of nodes) this.visit(node)
    const sequences = nodes
      .filter(isFunction)
      .flatMap((node) => sequencesIn(node, (offset) => this.point(offset)))
    return {
      marks: this.marks,
      functions: this.functions(program, nodes),
      elements: elementsIn(nodes),
      sequences: sequences.length > 0 ? sequences : undefined,
    }
  }

  private visit(node: Node): void {
    if (node.type === 'AwaitExpression') {
      const awaited = unwrapped(node.argument)
      if (awaited.type === 'Identifier') this.markWait(node.start, node.end, awaited)
      // A getter may make the call.
      const loop = awaited.type === 'MemberExpression' ? this.loopAround(awaited) : undefined
      if (loop) this.marks.push({ ...this.span(node.start, node.end), loop })
    } else if (!isFunction(node)) {
      const { parent } = wrapped(node)
      const start = parent?.type === 'AwaitExpression' ? parent.start : node.start
      if (start < node.start || mayLeadToCall(node)) {
        const loop = this.loopAround(node)
        if (loop) this.marks.push({ ...this.span(start, node.end), loop })
        else if (triesOtherValues(node))
          this.marks.push({ ...this.span(start, node.end), isRetried: true })
      }
      if (node.type !== 'CallExpression' || !node.arguments[0]) return
      // The arguments are left out, and for a method its object: they run once.
      const end = node.arguments[0].start
      const each = iterationOf(node)?.each
      if (isJoin(node)) this.markWait(start, end, node)
      else if (each && !isFunction(each)) {
        this.markWait(nameIn(node), end, node)
        if (start < node.start) this.markWait(start, node.start, node)
      } else if (each && isLoadedPerItem(node)) {
        // A minifier may inline a helper into the callback, whose frame is then the helper's.
        this.markWait(nameIn(node), end, node)
      }
    }
  }

  private markWait(start: number, end: number, expression: Node): void {
    const awaited = awaitedBy(expression)
    const loop = typeof awaited === 'object' ? this.loopOf(awaited) : undefined
    if (loop) this.marks.push({ ...this.span(start, end), loop })
    else if (typeof awaited === 'number') {
      this.marks.push({
        ...this.span(start, end),
        listed: awaited,
        loop: this.loopAround(expression),
      })
    }
  }

  /** The loop that a `map` of a named function is, or else the one around the call. */
  private loopOf(node: Node): LoopMark | undefined {
    const iteration = iterationOf(node)
    if (!iteration || isFunction(iteration.each)) return this.loopAround(node)
    const key = this.keyOf({ node, scope: node, items: iteration.items })
    const isGeneric = isParameter(iteration.each) || undefined
    return { key, at: this.point(nameIn(node as Call)), isGeneric }
  }

  private loopAround(node: Node): LoopMark | undefined {
    const blame = blameFor(node)
    return (
      blame && {
        key: this.keyOf(blame.loop),
        at: this.point(node.start),
        isWeak: blame.isWeak || undefined,
        isGeneric: blame.isGeneric || undefined,
        isWalk: blame.isWalk || undefined,
        isOpenEnded: isOpenEnded(node, blame.loop) || undefined,
      }
    )
  }

  private functions(program: Node, nodes: Node[]): FunctionMark[] {
    const named = nodes.filter(
      (node): node is FunctionNode => isFunction(node) && Boolean(nameOfFunction(node)),
    )
    const calls = nodes.filter((node) => node.type === 'CallExpression')
    const find = functionFinder(named)
    const recursive = recursiveCalls(calls, find)
    const mapped = new Map<FunctionNode | undefined, Call>()
    for (const call of calls) {
      const each = iterationOf(call)?.each
      if (each && !isFunction(each)) mapped.set(find(each), call)
    }
    const isServerFile = hasDirective(program, 'use server')
    return named.map((node) => {
      const name = nameOfFunction(node)!
      const [again, map] = [recursive.get(node), mapped.get(node)]
      const isAction =
        hasDirective(node.body, 'use server') || (isServerFile && !namedFunctionAround(node))
      return {
        ...this.span(node.start, node.end),
        name,
        isAction: isAction || undefined,
        isDefaultExport: node.parent?.type === 'ExportDefaultDeclaration' || undefined,
        hasEffects: hasEffects(node) || undefined,
        inputs: inputsOf(node, (offset) => this.point(offset)),
        recursion:
          again && (this.loopOf(again) ?? { key: `${name}/itself`, at: this.point(again.start) }),
        mapped: map && this.loopOf(map),
      }
    })
  }

  private point(offset: number): number {
    return pointOf(this.positionAt(offset))
  }

  private span(start: number, end: number): Span {
    return { from: this.point(start), to: this.point(end) }
  }
}

/** Whether the callback of a `map` returns a call that may be one of those that are counted. */
function isLoadedPerItem(map: Call): boolean {
  const returned = awaitedBy(map)
  return typeof returned === 'object' && mayLeadToCall(returned)
}

function isParameter(node: Node): boolean {
  return node.type === 'Identifier' && Boolean(bindingOf(node)?.isParameter)
}

/** `undefined` for a file that does not parse. */
export function outlineSource(file: string, text: string): Outline | undefined {
  const { program, errors } = parse(file, text)
  return errors.length > 0
    ? undefined
    : { ...new Outliner(text).run(program), ...memosIn(program, text) }
}
