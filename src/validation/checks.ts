/**
 * Checks one value of the user's options. It returns the value, without any invalid parts, or
 * `undefined` after a complaint, so that one mistake never costs the other options.
 */
export type Check<T> = (
  value: unknown,
  path: string,
  complain: (problem: string) => void,
) => T | undefined

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** The value itself stays out of the complaint: an option may hold a credential. */
export function expecting<T>(wanted: string, accepts: (value: unknown) => boolean): Check<T> {
  return (value, path, complain) => {
    if (accepts(value)) return value as T
    complain(`Option "${path}" must be ${wanted}. It is ignored.`)
    return undefined
  }
}

export const boolean = expecting<boolean>('true or false', (value) => typeof value === 'boolean')

export const text = expecting<string>(
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '',
)

export function numberIn(min: number, max = Infinity): Check<number> {
  return expecting(
    max === Infinity ? `a number, ${min} or more` : `a number from ${min} to ${max}`,
    (value) => typeof value === 'number' && value >= min && value <= max,
  )
}

export function choice<const T extends readonly unknown[]>(...choices: T): Check<T[number]> {
  const names = choices.map((option) => JSON.stringify(option)).join(', ')
  return expecting(`one of ${names}`, (value) => choices.includes(value))
}

export function listOf<T>(item: Check<T>): Check<T[]> {
  return (value, path, complain) =>
    expecting<unknown[]>('an array', Array.isArray)(value, path, complain)
      ?.map((entry, index) => item(entry, `${path}[${index}]`, complain))
      .filter((entry) => entry !== undefined)
}

function entriesChecked<T>(checkOf: (key: string) => Check<unknown>): Check<T> {
  return (value, path, complain) => {
    const object = expecting<object>('an object', isObject)(value, path || 'options', complain)
    if (!object) return undefined
    const entries = Object.entries(object)
      .filter(([, entry]) => entry !== undefined)
      .map(([key, entry]) => [key, checkOf(key)(entry, path ? `${path}.${key}` : key, complain)])
    return Object.fromEntries(entries.filter(([, entry]) => entry !== undefined)) as T
  }
}

/** An object with any keys. */
export function mapOf<T>(entry: Check<T>): Check<Record<string, T>> {
  return entriesChecked(() => entry)
}

export type Fields<T> = { [Key in keyof T]-?: Check<T[Key]> }

/** An object with known keys, all optional. */
export function objectOf<T extends object>(fields: Fields<T>): Check<T> {
  const unknown: Check<never> = (_value, path, complain) => {
    complain(`Unknown option "${path}". Valid choices: ${Object.keys(fields).join(', ')}.`)
    return undefined
  }
  return entriesChecked((key) => (Object.hasOwn(fields, key) ? fields[key as keyof T] : unknown))
}

/** A shorthand, such as `false`, or the full object. */
export function orObject<const Short extends readonly unknown[], T>(
  shorthands: Short,
  full: Check<T>,
): Check<Short[number] | T> {
  const names = shorthands.map((option) => JSON.stringify(option)).join(', ')
  const short = expecting<Short[number]>(`${names} or an object`, (v) => shorthands.includes(v))
  return (value, path, complain) => (isObject(value) ? full : short)(value, path, complain)
}
