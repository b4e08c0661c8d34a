import { parseSync, type ParseResult, type ParserOptions } from 'oxc-parser'

/** Next.js takes JSX in every JavaScript file. */
function languageOf(file: string): 'ts' | 'tsx' | 'jsx' {
  if (file.endsWith('.tsx')) return 'tsx'
  return /\.[cm]?ts$/.test(file) ? 'ts' : 'jsx'
}

function optionsFor(file: string): ParserOptions {
  return { lang: languageOf(file), sourceType: 'unambiguous', preserveParens: false }
}

export function parse(file: string, text: string): ParseResult {
  return parseSync(file, text, optionsFor(file))
}

/** Its errors and imports. The parser writes out a tree all the same, so it is asked for the smaller kind. */
export function outline(file: string, text: string): Omit<ParseResult, 'program'> {
  return parseSync(file, text, { ...optionsFor(file), astType: 'js' })
}
