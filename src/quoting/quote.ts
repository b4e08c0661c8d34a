// The one way in which the app's source reaches an output.
import { readSourceFile } from '../platform/source-file.js'
import { maskSource } from './mask.js'

/** A file's text that may be shown. Only this module makes one, so no output can skip the masking. */
export type Quotable = string & { readonly quotable: unique symbol }

export interface QuoteOptions {
  /** Only for the dev server's terminal, whose reader has the file open anyway. */
  unmasked?: boolean
  /** Leaves every other line empty. */
  onlyLine?: number
}

/** Undefined for a file that cannot be masked with certainty. */
export function quotable(
  source: string,
  file: string,
  options: QuoteOptions = {},
): Quotable | undefined {
  const { unmasked, onlyLine } = options
  const text = unmasked ? source : maskSource(source, file)
  const lines = onlyLine === undefined ? undefined : text?.split(/\r\n|[\n\r]/)
  const shown = lines?.map((line, index) => (index + 1 === onlyLine ? line : '')).join('\n') ?? text
  return shown as Quotable | undefined
}

export type QuotableFiles = (file: string | undefined) => Quotable | undefined

/** Returns what reads the app's files for one output, each of them once. */
export function quotableFiles(appDir: string, options?: QuoteOptions): QuotableFiles {
  const texts = new Map<string, Quotable | undefined>()
  return (file) => {
    if (file === undefined) return undefined
    if (!texts.has(file)) {
      const source = readSourceFile(appDir, file)
      texts.set(file, source === undefined ? undefined : quotable(source, file, options))
    }
    return texts.get(file)
  }
}
