import MagicString, { type SourceMap } from 'magic-string'
import type { Node, Program } from 'oxc-parser'
import { findConstructions, type FoundConstruction } from '../analysis/constructions.js'
import { findUnawaited } from '../analysis/unawaited.js'
import { positionsIn } from '../text/lines.js'
import { parse } from '../analysis/syntax/parse.js'
import { contains, walk, wrapped } from '../analysis/syntax/walk.js'
import {
  CONSTRUCTIONS_KEY,
  MAX_EARLY_CONSTRUCTIONS,
  type Site,
} from '../model/construction-site.js'
import { KEEP_FRAME_KEY } from '../model/kept-frame.js'
import { keepFrames } from './keep-frames.js'

const COUNT = '__nextCheckupCount'
/** In dev, Turbopack's name for a module holds its layer. */
const TURBOPACK_LAYER = `typeof __turbopack_context__ === 'object' ? __turbopack_context__.m?.id : undefined`

export interface SourceModule {
  text: string
  /** Relative to the app. */
  file: string
  /** webpack's name for the layer. Turbopack tells a loader none. */
  layer?: string
  /** More classes and factories to count. */
  singletons?: string[]
}

/**
 * A declaration, so that it can stand at the end and move no line. It imports nothing, because the
 * app must run the same where the agent never starts.
 */
function counterFor({ file, layer }: SourceModule, sites: Site[]): string {
  const key = `globalThis[Symbol.for('${CONSTRUCTIONS_KEY}')]`
  return `
;function ${COUNT}(index, value, given) {
  const copy = (${COUNT}.copy ??= { file: ${JSON.stringify(file)}, layer: ${layer ? JSON.stringify(layer) : TURBOPACK_LAYER}, sites: ${JSON.stringify(sites)} })
  const counter = (${key} ??= [])
  if (typeof counter === 'function') return counter({ copy, index, value, given })
  if (counter.length < ${MAX_EARLY_CONSTRUCTIONS} && copy.sites[index].intent !== 'call') counter.push({ copy, index, value, given, stack: new Error() })
  return value
}
`
}

function countable(program: Program, { text, singletons }: SourceModule): FoundConstruction[] {
  return findConstructions(program, text, singletons).filter(({ node, client }) => {
    if (client?.readsArgument && node.arguments[0]?.type === 'SpreadElement') return false
    // The minifier may drop a pure call, and `new (create())()` would construct our function.
    const { parent } = wrapped(node)
    return (
      !isPure(text, node) && !(parent?.type === 'NewExpression' && contains(parent.callee, node))
    )
  })
}

function isPure(text: string, { start }: Node): boolean {
  return /__PURE__\s*\*\/\s*$/.test(text.slice(Math.max(0, start - 30), start))
}

function wrapInCounter(
  edited: MagicString,
  { node, client }: FoundConstruction,
  index: number,
): void {
  edited.appendRight(node.start, `${COUNT}(${index}, `)
  const first = client?.readsArgument && node.arguments[0]
  if (!first) return void edited.prependLeft(node.end, ')')
  // The argument is evaluated once, in its place, and the call itself stays in the app's frame.
  const given = `${COUNT}.given${index}`
  edited.appendRight(first.start, `${given} = (`).appendLeft(first.end, ')')
  edited.prependLeft(node.end, `, ${given})`)
}

function countConstructions(
  edited: MagicString,
  module: SourceModule,
  found: FoundConstruction[],
): void {
  if (found.length === 0) return
  const { text } = module
  const positionOf = positionsIn(text)
  const byEnvironment = /NODE_ENV\s*[!=]==?\s*['"](production|development)/.test(text)
  const guard = /\bglobal/.test(text) ? (byEnvironment ? 'dev' : 'always') : undefined
  const sites = found.map((construction, index): Site => {
    const { node, name, intent, client } = construction
    wrapInCounter(edited, construction, index)
    const ordinal = found.slice(0, index).filter((other) => other.name === name).length
    return {
      name,
      ordinal,
      ...positionOf(node.start),
      intent,
      driver: client?.driver,
      generation: client?.generation,
      guard,
    }
  })
  edited.append(counterFor(module, sites))
}

/**
 * The module with its constructions counted and its unawaited queries followed; `undefined` if it
 * has neither, or does not parse.
 */
export function instrument(module: SourceModule): { code: string; map: SourceMap } | undefined {
  const { text, file } = module
  if (text.includes(COUNT) || text.includes(KEEP_FRAME_KEY)) return undefined
  const { program, comments, errors } = parse(file, text)
  const isClient = program.body.some(
    (node) => 'directive' in node && node.directive === 'use client',
  )
  if (errors.length > 0 || isClient) return undefined

  const constructions = countable(program, module)
  // Where both begin at one character, the counter's call would open first and close first.
  const queries = findUnawaited(program, text).filter(
    ({ node }) => !isPure(text, node) && !constructions.some((it) => it.node.start === node.start),
  )
  if (constructions.length + queries.length === 0) return undefined

  const edited = new MagicString(text)
  keepFrames(edited, queries)
  countConstructions(edited, module, constructions)
  // Turbopack carries every mapped place into the minified code, where one that begins no node
  // lands in the middle of other code. Comments are mapped so that the line index can drop them.
  walk(program, ({ start }) => void edited.addSourcemapLocation(start))
  for (const { start } of comments) edited.addSourcemapLocation(start)
  return { code: edited.toString(), map: edited.generateMap({ includeContent: true }) }
}
