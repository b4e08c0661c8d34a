import type { Html } from '../../dashboard/html.js'
import type { Markup } from '../../model/badge.js'

const TOKEN = /<\/\w+\s*>|<(\w+)([^>]*)>|[^<]+/g
const ATTRIBUTE = /([\w-]+)(?:="([^"]*)")?/g

const unescaped = (text: string): string =>
  text.replace(/&#(\d+);/g, (_, code: string) => String.fromCharCode(Number(code)))

/** Only for what `html` makes: every element is closed, and no text or value holds `<`, `>` or a quote. */
export function toMarkup({ markup }: Html): Markup[] {
  const open: Markup[][] = [[]]
  for (const [token, tag, rest = ''] of markup.matchAll(TOKEN)) {
    if (tag) {
      const pairs = Array.from(rest.matchAll(ATTRIBUTE), ([, name, value = '']) => [
        name,
        unescaped(value),
      ])
      const children: Markup[] = []
      open.at(-1)!.push([tag, Object.fromEntries(pairs) as Record<string, string>, children])
      open.push(children)
    } else if (token.startsWith('</')) open.pop()
    else open.at(-1)!.push(token.trim() === '' && token.includes('\n') ? ' ' : unescaped(token))
  }
  return open[0]!
}
