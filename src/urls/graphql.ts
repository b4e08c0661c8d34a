import { Hash } from '../text/hash.js'

const START =
  /^\s*(?:#.*\n\s*)*(?:\{\s*\w|(?:query|mutation)\b\s*(?:\w+\s*)?[({@]|fragment \w+ on )/
const OPERATION = /(?:^|\})\s*(query|mutation)\b\s*(?:(\w+)\s*)?[({@]/g
/** A comment, an argument's name, or a literal. A string need not end, or a bad one would take quadratic time. */
const TOKEN = /#.*|\b(\w+)\s*:|("""[^]*?(?:"""|$)|"(?:[^"\\\n]|\\.)*"?|-?\b\d[\d.]*)/g

export interface GraphqlDocument {
  name: string | undefined
  isMutation: boolean
  /** Of its text without literals. It tells operations apart that have no name. */
  hash: number
  /** The literals that are written into it, each under its argument's name. */
  literals: [string, string][]
}

/** `undefined` for a text that is no GraphQL, such as a search. `chosen` is the `operationName`. */
export function readGraphql(text: string, chosen: string | undefined): GraphqlDocument | undefined {
  if (!START.test(text.slice(0, 1000))) return undefined
  const literals: [string, string][] = []
  let argument = ''
  const bare = text.replace(TOKEN, (token, name?: string, literal?: string) => {
    if (name) argument = name
    else if (literal) literals.push([argument, literal.replace(/^"|"$/g, '')])
    return name ? token : ''
  })
  const [, verb, name = chosen] =
    [...bare.matchAll(OPERATION)].find((found) => !chosen || found[2] === chosen) ?? []
  return {
    name,
    isMutation: verb === 'mutation',
    hash: new Hash().addText(bare).digest(),
    literals,
  }
}
