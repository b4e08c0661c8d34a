// Tells a connection that was forgotten from one that is kept on purpose, by the code that took it.
// Lines are enough for that, and production has no parser.

const DECLARES = /^(\s+)(?:const|let)\s+(\w+)(?:\s*:[^=]+)?\s*=\s*await\s/

/** Whether the line runs when its module loads. */
export function isAtModuleLevel(source: string, line: number): boolean {
  const text = source.split('\n')[line - 1] ?? ''
  return /^\S/.test(text) && !/=>|\bfunction\b/.test(text)
}

/**
 * Whether the line puts the connection in a local variable that the rest of its block only calls.
 * Once the block is left, nothing can release it.
 */
export function staysLocal(source: string, line: number): boolean {
  const [first = '', ...rest] = source.split('\n').slice(line - 1)
  const [, indent = '', name] = DECLARES.exec(first) ?? []
  if (!name) return false
  const end = rest.findIndex((text) => text.trim() !== '' && !text.startsWith(indent))
  const block = rest.slice(0, end < 0 ? undefined : end).join('\n')
  const isPassedOn = new RegExp(`\\b${name}\\b(?!\\s*[.\`(])`)
  // A function that is made here may be kept, and the connection with it.
  const isCaptured = new RegExp(`(=>|\\bfunction\\b|\\.bind\\b)[^]*\\b${name}\\b`)
  return !isPassedOn.test(block) && !isCaptured.test(block)
}
