import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser'
import { lineAt } from './lines.js'

/** Takes comments and trailing commas, and throws an error that names the line. */
export function parseJson(text: string): unknown {
  const errors: ParseError[] = []
  const value: unknown = parse(text, errors, { allowTrailingComma: true })
  if (!errors[0]) return value
  const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&')
  const encoding = text.includes('\ufffd') ? ', likely because it is not saved as UTF-8' : ''
  throw new Error(`${cause.toLowerCase()} at line ${lineAt(text, errors[0].offset)}${encoding}`)
}
