const MAX_LENGTH = 40
const NUMBER = /^[+-]?\d+(?:\.\d+)?$/
const DATE = /^\d{4}-\d\d-\d\d/
const TIME_OF_DAY = /^\d\d:\d\d(?::[\d.]+)?$/

/** A number as it is, and a time in milliseconds. NaN for what only the database can order. */
export function positionOf(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value)
  if (typeof value !== 'string') return timeOf(value)
  if (value.length > MAX_LENGTH) return NaN
  if (NUMBER.test(value)) return Number(value)
  if (TIME_OF_DAY.test(value)) return Date.parse(`1970-01-01T${value}Z`)
  return DATE.test(value) ? Date.parse(value) : NaN
}

function timeOf(value: unknown): number {
  try {
    return value instanceof Date ? Date.prototype.getTime.call(value) : NaN
  } catch {
    // A proxy, or a forged date.
    return NaN
  }
}
