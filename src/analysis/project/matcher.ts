// What the proxy's `config.matcher` takes in.
import { isObject } from '../../validation/checks.js'
import { UNKNOWN } from '../../model/unknown.js'
import { exportedValue, mayExport } from './exports.js'
import type { SourceFile } from './source-file.js'

/** The forms of path-to-regexp that matchers use: `:name` with a modifier or a pattern, and groups. */
function toExpression(source: string): RegExp | undefined {
  const pattern = source.replace(
    /(?<!\?)(\/?):[a-z]\w*([*+?]|(?=\())?/gi,
    (whole, slash: string, modifier?: string, at = 0) => {
      if (source[Number(at) + whole.length] === '(') return slash
      return (
        { '*': `(?:${slash}.*)?`, '+': `${slash}.+`, '?': `(?:${slash}[^/]+)?` }[modifier ?? ''] ??
        `${slash}[^/]+`
      )
    },
  )
  try {
    return new RegExp(`^${pattern}$`)
  } catch {
    return undefined
  }
}

/** `undefined` with no matcher, which takes in everything. */
export function matcherOf(proxy: SourceFile): unknown {
  const config =
    exportedValue(proxy, 'config') ?? (mayExport(proxy, 'config') ? UNKNOWN : undefined)
  if (!isObject(config)) return config
  return config.matcher ?? (UNKNOWN in config ? UNKNOWN : undefined)
}

/** `undefined` when it cannot be told. */
export function takesIn(matcher: unknown, path: string): boolean | undefined {
  if (matcher === undefined) return true
  const verdicts = [matcher].flat().map((entry: unknown) => {
    const source = isObject(entry) && !entry.has ? entry.source : entry
    return typeof source === 'string' ? toExpression(source)?.test(path) : undefined
  })
  return verdicts.includes(true) || (verdicts.includes(undefined) ? undefined : false)
}
