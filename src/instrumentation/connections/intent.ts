// Tells a connection that was forgotten from one that is kept on purpose, by the code that took it.
// Lines are enough for that, and production has no parser.

const DECLARES = /^(\s+)(?:const|let)\s+(\w+)(?:\s*:[^=]+)?\s*=\s*await\s/
const ASSIGNS = /(?<![=!<>])=(?![=>])/

/** Whether the line runs when its module loads. */
export function isAtModuleLevel(source: string, line: number): boolean {
  const text = source.split('\n')[line - 1] ?? ''
  return /^\S/.test(text) && !/=>|\bfunction\b/.test(text)
}

/** The lines of its block that follow, with the variable that the line puts the connection in. */
function declaredAt(source: string, line: number): { name: string; block: string } | undefined {
  const [first = '', ...rest] = source.split('\n').slice(line - 1)
  const [declaration = '', indent = '', name] = DECLARES.exec(first) ?? []
  // As in `await (kept ??= pool.connect())`.
  if (!name || ASSIGNS.test(first.slice(declaration.length))) return undefined
  const end = rest.findIndex((text) => text.trim() !== '' && !text.startsWith(indent))
  return { name, block: rest.slice(0, end < 0 ? undefined : end).join('\n') }
}

/** Whether a `try` follows the line at once, whose `finally` begins by releasing the connection. */
export function isReleasedFinally(source: string, line: number): boolean {
  const { name, block = '' } = declaredAt(source, line) ?? {}
  const [, indent] = /^\s*?([ \t]*)try\s*\{/.exec(block) ?? []
  if (indent === undefined) return false
  const [, last = ''] = block.split(new RegExp(`^${indent}(?:\\}\\s*)?finally\\s*\\{`, 'm'))
  return new RegExp(`^\\s*(await )?${name}\\.release\\(`).test(last)
}

/**
 * Whether the line puts the connection in a local variable that the rest of its block only calls.
 * Once the block is left, nothing can release it.
 */
export function staysLocal(source: string, line: number): boolean {
  const { name, block = '' } = declaredAt(source, line) ?? {}
  if (!name) return false
  const isPassedOn = new RegExp(`\\b${name}\\b(?!\\s*[.\`(])`)
  // A function that is made here may be kept, and the connection with it.
  const isCaptured = new RegExp(`(=>|\\bfunction\\b|\\.bind\\b)[^]*\\b${name}\\b`)
  return !isPassedOn.test(block) && !isCaptured.test(block)
}
