import { parseSync, type ParseResult } from 'oxc-parser'

/** Next.js takes JSX in every JavaScript file. */
function languageOf(file: string): 'ts' | 'tsx' | 'jsx' {
  if (file.endsWith('.tsx')) return 'tsx'
  return /\.[cm]?ts$/.test(file) ? 'ts' : 'jsx'
}

export function parse(file: string, text: string): ParseResult {
  return parseSync(file, text, {
    lang: languageOf(file),
    sourceType: 'unambiguous',
    preserveParens: false,
  })
}
