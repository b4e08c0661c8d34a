// What the line index needs to know of a source's text, which production does not have.
import { positionsIn } from '../../../text/lines.js'

/** Lines that start at the margin and do work, as opposed to declaring something. */
const TOP_LEVEL_LOOP = /^(while|for|do)\b/gm
const TOP_LEVEL_CALL =
  /^(?:(?:export )?(?:const|let|var) [^=\n]{1,200}= *)?(?:await |new )?(?!function|async|if|import|require)[\w$.]{1,100}\(/gm
/** Comments come first, so that an import inside one is passed over. */
const IMPORT =
  /^[ \t]*(?:\/\/.*|\/\*[^]*?(?:\*\/|$(?![^])))|(?:\b(?:import|export)(?! type\b)[\w\s$,*{}]{1,4000}?\bfrom|\b(import|require)\s*\(|\bimport)\s*['"]([^'"\n]{1,300})['"]/gm

export interface Import {
  specifier: string
  line: number
  column: number
  /** It is an `import()`. */
  isLazy?: true
}

/** How likely a source is to be where the time of a merged module went. */
export function weightOf(text: string, packageBytes: number): number {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0
  return count(TOP_LEVEL_LOOP) * 20 + count(TOP_LEVEL_CALL) + Math.ceil(packageBytes / 500) / 10
}

export function importsIn(text: string): Import[] {
  const positionOf = positionsIn(text)
  return [...text.matchAll(IMPORT)].flatMap(({ 1: call, 2: specifier, index }) =>
    specifier ? { specifier, ...positionOf(index), isLazy: call === 'import' || undefined } : [],
  )
}
