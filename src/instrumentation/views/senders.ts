// No stack leads into the browser, so the link or call behind a request is looked for as text: in
// the page's file, and in those that it imports.
import type { Location } from '../../model/finding.js'
import type { ViewRequest } from '../../model/view.js'
import { path } from '../../platform/builtins.js'
import { readSourceFile, sourceFileOf } from '../../platform/source-file.js'

const MAX_FILES = 30
const OWN_IMPORT = /\b(?:from|import\()\s*['"](\.\.?\/|[@~]\/)([^'"]+)['"]/g
const COMMENT = /\/\*[^]*?(?:\*\/|$)|^[ \t]*\/\/.*/gm

const escaped = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')

/** Matches the route as a string or template, or its start where the rest is added with `+`. */
function urlPatternOf(route: string): string {
  const segments = route.split('/').slice(1)
  const whole = segments.map((part) => (part.startsWith('[') ? '\\$\\{[^}]+\\}' : escaped(part)))
  const start = route.includes('[') ? `|${escaped(route.split('[', 1)[0]!)}['"]\\s*\\+` : ''
  return `(?:/${whole.join('/')}/?[?#'"\`]${start})`
}

function patternOf({ kind, route, action }: ViewRequest): RegExp | undefined {
  if (kind === 'action')
    return action ? new RegExp(`(?<![\\w$.]|function\\s)${escaped(action)}\\(`, 'g') : undefined
  const url = urlPatternOf(route)
  if (kind === 'prefetch' || kind === 'navigation')
    return new RegExp(`(?<!<a\\s[^<>]{0,200})\\bhref=\\{?['"\`]${url}`, 'g')
  // The URL may follow a base, as in `${base}/api/orders`.
  return kind === 'fetch' ? new RegExp(`['"\`}]${url}`, 'g') : undefined
}

function importsOf(appDir: string, file: string, text: string): string[] {
  return [...text.matchAll(OWN_IMPORT)].flatMap(([, start, rest]) => {
    const from = start!.startsWith('.') ? path.posix.join(path.posix.dirname(file), start!) : ''
    const stem = path.posix.join(from, rest!).replace(/\.[cm]?[jt]sx?$/, '')
    return sourceFileOf(appDir, stem) ?? []
  })
}

/** `undefined` unless exactly one place fits. */
export function findSender(
  appDir: string,
  pageFile: string,
  request: ViewRequest,
): Location | undefined {
  const pattern = patternOf(request)
  if (!pattern) return undefined
  const found: Location[] = []
  const files = new Set([pageFile])
  for (const file of files) {
    const source = readSourceFile(appDir, file) ?? ''
    const text = source.replace(COMMENT, (comment) => comment.replace(/[^\n]/g, ' '))
    if (/^\s*['"]use server['"]/.test(text)) continue
    for (const { index } of text.matchAll(pattern)) {
      const lines = text.slice(0, index).split('\n')
      found.push({ file, line: lines.length, column: lines.at(-1)!.length + 1 })
    }
    if (found.length > 1) return undefined
    if (files.size >= MAX_FILES) continue
    for (const imported of importsOf(appDir, file, text))
      if (files.size < MAX_FILES) files.add(imported)
  }
  return found[0]
}
