import { truncate } from '../text/format.js'

/** A statement's shape on one line, in about `length` characters. */
export function shortStatement(text: string, length: number): string {
  return truncate(text, length)
}
