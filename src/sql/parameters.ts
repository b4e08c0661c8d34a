import type { Dialect } from '../model/statement.js'
import { detach } from './detach.js'
import type { Token } from './tokens.js'

/** Where a placeholder's value is among the parameters. */
export interface Binding {
  /** Its position in an array. */
  index: number
  /** Its keys in an object: without and with the leading `:`, `@`, `$` or `?`. */
  name: string
  prefixedName: string
  named: boolean
}

const NUMBERED = /^[$?]\d/

/** Numbers the placeholders as the drivers do. */
export function bindingsOf(tokens: Token[], dialect: Dialect): Map<Token, Binding> {
  const placeholders = tokens.filter((token) => token.type === 'placeholder')
  // Beside $1, a question mark is one of Postgres's JSON operators.
  const skipsMarks = dialect === 'postgres' && placeholders.some(({ text }) => text[0] === '$')
  const bindings = new Map<Token, Binding>()
  const names = new Map<string, number>()
  let count = 0
  for (const token of placeholders) {
    const { text } = token
    if (skipsMarks && text[0] === '?') continue
    const numbered = NUMBERED.test(text)
    const named = !numbered && text[0] !== '?'
    let index = count
    if (numbered) index = Number(text.slice(1)) - 1
    else if (named) index = names.get(text) ?? names.size
    if (named) names.set(text, index)
    else count = Math.max(count, index + 1)
    const name = named ? detach(text.slice(1)) : String(index + 1)
    bindings.set(token, { index, name, prefixedName: text[0] + name, named })
  }
  return bindings
}

export function valueOf(binding: Binding, parameters: unknown): unknown {
  let record = parameters
  if (Array.isArray(parameters)) {
    if (!binding.named) return parameters[binding.index]
    record = parameters[parameters.length - 1]
    if (!isRecord(record)) return parameters[binding.index]
  }
  if (!isRecord(record)) return parameters
  return ownValue(record, binding.name) ?? ownValue(record, binding.prefixedName)
}

function ownValue(object: object, key: string): unknown {
  const property = Object.getOwnPropertyDescriptor(object, key)
  // A getter is the app's code, so its owner stands in for what it would return.
  return property?.get ? object : property?.value
}

function isRecord(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false
  return !Array.isArray(value) && !ArrayBuffer.isView(value) && !(value instanceof Date)
}
